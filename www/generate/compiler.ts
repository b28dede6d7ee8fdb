import { join } from "node:path";
import ts from "typescript";
import { entries, ROOT } from "./project.ts";

/** The library's source as the compiler sees it, set to emit declarations. */
export function compileLibrary(): ts.Program {
  const { config } = ts.readConfigFile(
    join(ROOT, "tsconfig.build.json"),
    ts.sys.readFile,
  );
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  return ts.createProgram(entries.map(({ file }) => join(ROOT, file)), {
    ...options,
    emitDeclarationOnly: true,
    noCheck: true,
  });
}
