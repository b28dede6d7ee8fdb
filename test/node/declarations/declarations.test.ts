// A library that is built on this one must compile with `declaration: true`.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import { repository, specifiers, useProject } from "../project.ts";
import { unnameable } from "./unnameable.ts";

const { folder, node, sh, write } = useProject(
  new URL("fixture", import.meta.url),
);

test("every type that an entry's signatures lead to can be named", () => {
  const require = createRequire(join(folder, "package.json"));
  const entries = Object.values(require("@espalier/core/package.json").exports)
    .flatMap((targets) => targets.default ?? [])
    .map((path) =>
      join(folder, "node_modules/@espalier/core", path.replace(/js$/, "d.cts"))
    );
  const ts = require("typescript");
  assert.deepEqual(
    [...new Set(entries.flatMap((entry) => unnameable(ts, entry, entries)))],
    [],
    "Export these types from their files, and list them in scripts/helper-types.mjs",
  );
});

/** Makes the compiler spell out each export: the signature of a function, and the members of anything else. */
async function libraryOn(specifier) {
  const exported = JSON.parse(
    await node(
      "--input-type=module",
      "--eval",
      `const entry = await import("${specifier}");
      console.log(JSON.stringify(Object.keys(entry).map((name) =>
        [name, typeof entry[name] === "function" && !/^class/.test(entry[name])]
      )));`,
    ),
  );
  return `import * as entry from "${specifier}";
  declare function spread<T>(value: T): { [K in keyof T]: T[K] };
  declare function wrap<A extends unknown[], T>(fn: (...args: A) => T): (...args: A) => T;
  declare function wrap<Overloaded>(fn: Overloaded): Overloaded;
  declare function result<T>(fn: (...args: never) => T): T extends Iterable<unknown> & { [Symbol.iterator](): Iterator<unknown, infer V> } ? V : T;
  ${
    exported.map(([name, callable]) =>
      name === "default"
        ? `import plugin from "${specifier}";
          export const plugins = [plugin, spread(plugin)] as const;`
        : callable
        ? `export const ${name}_ = [wrap(entry.${name}), spread(result(entry.${name}))] as const;`
        : `export const ${name}_ = [entry.${name}, spread(entry.${name})] as const;`
    ).join("\n")
  }`;
}

const NEWEST = join(repository, "node_modules/.bin/tsc");

async function emit(tsc, files) {
  const compilerOptions = {
    strict: true,
    target: "es2022",
    module: "nodenext",
    types: [],
    skipLibCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
  };
  write("tsconfig.json", JSON.stringify({ files, compilerOptions }));
  await sh(tsc, "--project", ".");
  for (const file of files) {
    const emitted = join(folder, file.replace(/\.(.?ts)$/, ".d.$1"));
    assert.doesNotMatch(readFileSync(emitted, "utf8"), /node_modules|\/dist\//);
  }
}

const files = [];

// One at a time, since an entry that one file loads would serve the others too.
for (const specifier of specifiers) {
  test(`a library on ${specifier} alone emits its declarations, in both formats`, async () => {
    const source = await libraryOn(specifier);
    const pair = ["mts", "cts"].map((type) => `on${files.length}.${type}`);
    for (const file of pair) write(file, source);
    files.push(...pair);
    await emit(NEWEST, pair);
  });
}

test("the oldest compiler emits them too", () =>
  emit("node_modules/.bin/tsc", files));
