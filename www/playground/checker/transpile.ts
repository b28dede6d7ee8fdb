import ts from "typescript";
import type { Compiled } from "../runner/protocol.ts";

/** Makes a program into what the runner takes. */
export function transpile(source: string): Compiled {
  const { outputText, sourceMapText } = ts.transpileModule(source, {
    compilerOptions: {
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.CommonJS,
      sourceMap: true,
    },
  });
  return {
    script: outputText.replace(/\/\/# sourceMappingURL=\S+$/, ""),
    sourceMap: sourceMapText!,
  };
}
