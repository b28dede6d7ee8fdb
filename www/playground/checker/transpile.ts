import ts from "typescript";

/** Gives the body of an async function of `require` and `exports`, which is what the runner takes. */
export function transpile(source: string): string {
  return ts.transpile(source, {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.CommonJS,
  });
}
