import { join, relative } from "node:path";
import ts from "typescript";
import { MODULES } from "../playground/runner/protocol.ts";
import { entries, type Entry, GENERATED, read, write, WWW } from "./project.ts";

const PACKAGE = "/node_modules/@espalier/core";
const WORKER_LIBS = ["es2023", "esnext.disposable", "webworker"];

/** The library's types, as the files of an installed package. */
function declarePackage(program: ts.Program): Map<string, string> {
  const options = program.getCompilerOptions();
  const files = new Map<string, string>();
  program.emit(undefined, (name, text) => {
    const path = relative(options.outDir!, name).replaceAll("\\", "/");
    files.set(`${PACKAGE}/${path}`, text);
  });
  return files.set(...manifestOf(entries));
}

function manifestOf(offered: Entry[]): [path: string, text: string] {
  const exports = Object.fromEntries(
    offered.map(({ subpath, file }) => [subpath, file.replace(/ts$/, "js")]),
  );
  return [
    `${PACKAGE}/package.json`,
    JSON.stringify({ type: "module", exports }),
  ];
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

function declareAssert(): [string, string][] {
  return ["assert.d.ts", "assert/strict.d.ts"].map((name) => [
    `/node/${name}`,
    read(WWW, "node_modules/@types/node", name),
  ]);
}

/** Writes the types that the manual's hovers and the playground's compiler read. Returns the playground's. */
export function generateTypes(program: ts.Program): Map<string, string> {
  const library = declarePackage(program);
  for (const [name, text] of library) write(join(GENERATED, name), text);
  // An entry that the runner lacks is a type error, so the editor tells before Run does.
  const offered = entries.filter(({ specifier }) =>
    MODULES.some((name) => name === specifier)
  );
  const files = new Map([
    ...declareWorker(),
    ...declareAssert(),
    ...[...library].filter(([name]) => !name.includes("/interop/")),
    manifestOf(offered),
  ]);
  write(join(GENERATED, "declarations.json"), JSON.stringify([...files]));
  return files;
}
