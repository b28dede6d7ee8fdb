import { join, relative } from "node:path";
import ts from "typescript";
import { entries, GENERATED, read, ROOT, write, WWW } from "./project.ts";

const PACKAGE = "/node_modules/@espalier/core";
const WORKER_LIBS = ["es2023", "esnext.disposable", "webworker"];

/** The library's types, as the files of an installed package. */
function declarePackage(): Map<string, string> {
  const { config } = ts.readConfigFile(
    join(ROOT, "tsconfig.build.json"),
    ts.sys.readFile,
  );
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const files = new Map<string, string>();
  ts.createProgram(entries.map(({ file }) => join(ROOT, file)), {
    ...options,
    emitDeclarationOnly: true,
    noCheck: true,
  }).emit(undefined, (name, text) => {
    const path = relative(options.outDir!, name).replaceAll("\\", "/");
    files.set(`${PACKAGE}/${path}`, text);
  });
  const exports = Object.fromEntries(
    entries.map(({ subpath, file }) => [subpath, file.replace(/ts$/, "js")]),
  );
  return files.set(
    `${PACKAGE}/package.json`,
    JSON.stringify({ type: "module", exports }),
  );
}

/** TypeScript's own declarations for what a worker has. */
function declareWorker(): Map<string, string> {
  const files = new Map<string, string>();
  const libs = new Set(WORKER_LIBS);
  for (const lib of libs) {
    const text = read(WWW, `node_modules/typescript/lib/lib.${lib}.d.ts`);
    files.set(`/lib.${lib}.d.ts`, text);
    for (const { fileName } of ts.preProcessFile(text).libReferenceDirectives) {
      libs.add(fileName);
    }
  }
  return files;
}

/** Writes the types that the manual's hovers and the playground's compiler read. */
export function generateTypes(): void {
  const library = declarePackage();
  for (const [name, text] of library) write(join(GENERATED, name), text);
  // The playground has no peers, so it has no adapters.
  const offered = [...library].filter(([name]) => !name.includes("/interop/"));
  write(
    join(GENERATED, "declarations.json"),
    JSON.stringify([...declareWorker(), ...offered]),
  );
}
