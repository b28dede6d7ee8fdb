import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import {
  sourcePaths,
  tsc,
  writeProject,
} from "../../../bench/typecheck/compilers.ts";

/** Generic exports with inferred types, in which the compiler cannot resolve the helper types. */
const LIBRARY = `
import { type Operation, type Stream, useCache, useTaskMap } from "@espalier/core";
import { createState, from, merge, type Pipeline, produce, zip } from "@espalier/core/stream";

export const state = createState(0);
export const { map, flatMap, lines, pipeTo, takeUntil, through } = state;
export const mapped = <T, U, R>(source: Pipeline<T, R>, fn: (item: T) => U) =>
  source.map(fn).filter(fn as () => U).batch({ size: 2 });
export const worked = <T, U, R, Q>(source: Stream<T, void, R>, fn: (item: T) => Operation<U, Q>) =>
  from(source).map(fn).toArray();
export const flattened = <T, U, Q>(source: Pipeline<T>, fn: (item: T) => Pipeline<U, Q>) =>
  zip(source.flatMap(fn), source);
export const merged = <Sources extends Pipeline<unknown, unknown>[]>(...sources: Sources) =>
  merge(...sources);
export const produced = <R>(body: () => Operation<void, R>) => produce(body);
export const cached = <V, R>(fn: () => Operation<V, R>) => useCache(fn);
export const tasks = useTaskMap();
`;

test("a library's declarations name only the package's entries", async () => {
  const folder = Deno.makeTempDirSync();
  try {
    const file = join(folder, "library.ts");
    Deno.writeTextFileSync(file, LIBRARY);
    const project = await writeProject(folder, [file], {
      paths: sourcePaths,
      noEmit: false,
      declaration: true,
      emitDeclarationOnly: true,
      rootDir: "/",
      outDir: join(folder, "out"),
    });
    const { success, text } = await tsc("TypeScript 7", "--project", project);
    assert.ok(success, text);
    const emitted = Deno.readTextFileSync(
      join(folder, "out", folder, "library.d.ts"),
    );
    const imported = emitted.match(/(?<=import\(")[^"]+"\)\.\w+/g)!;
    assert.deepEqual(
      [...new Set(imported)].filter((name) => !name.startsWith("@espalier/")),
      [],
    );
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});
