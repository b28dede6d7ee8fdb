// Checks the *.types.ts files beside this one, which are never run. The comment
// after each "expect error" directive is text that the compiler must print there.
import assert from "node:assert/strict";
import { basename, join } from "node:path";
import { test } from "node:test";
import {
  compilers,
  deno,
  ROOT,
  sourcePaths,
  tsc,
  writeProject,
} from "../../../bench/typecheck/compilers.ts";

const DIRECTIVE = /\/\/ @ts-expect-error ?(.*)/;
const here = import.meta.dirname;

/** Copies the files without their directives, and lists the errors that those called for. */
function copyCases(folder) {
  const files = [];
  const expected = new Map();
  for (const { name } of Deno.readDirSync(here)) {
    if (!name.endsWith(".types.ts")) continue;
    const lines = Deno.readTextFileSync(join(here, name)).split("\n");
    lines.forEach((line, index) => {
      const text = DIRECTIVE.exec(line)?.[1];
      assert.notEqual(text, "", `${name}:${index + 1} names no message`);
      if (text) expected.set(`${name}:${index + 2}`, text);
    });
    files.push(join(folder, name));
    Deno.writeTextFileSync(
      files.at(-1),
      lines.map((line) => line.replace(DIRECTIVE, "")).join("\n"),
    );
  }
  return { files, expected };
}

/** Compares the errors that `check` finds, as [place, message], with those expected. */
async function verify(check) {
  const folder = Deno.makeTempDirSync();
  try {
    const { files, expected } = copyCases(folder);
    assert.ok(expected.size > 0);
    const found = new Map();
    for (const [place, message] of await check(folder, files)) {
      found.set(place, (found.get(place) ?? "") + message);
    }
    const faults = [];
    for (const [place, message] of found) {
      if (!expected.has(place)) faults.push(`${place} is refused: ${message}`);
    }
    for (const [place, text] of expected) {
      const message = found.get(place);
      if (!message) faults.push(`${place} is accepted`);
      else if (!message.includes(text)) {
        faults.push(`${place} does not say ${text}: ${message}`);
      }
    }
    assert.ok(faults.length === 0, faults.join("\n"));
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

/** Splits a compiler's output into errors. One that has no place is kept, so that it fails the test. */
function errors(text, start, place) {
  return text.split(start).filter((part) => /TS\d+/.test(part)).map((part) => {
    const [, file = "somewhere", line] = place.exec(part) ?? [];
    return [`${basename(file)}:${line}`, part];
  });
}

test("Deno accepts and refuses the right programs, in the right words", () =>
  verify(async (_folder, files) => {
    const config = join(ROOT, "deno.json");
    const { text } = await deno("check", "--config", config, ...files);
    assert.match(text, /Type checking failed/);
    return errors(
      text,
      /^(?=TS\d+ \[ERROR\]: \S)/m,
      /^ +at file:(.+):(\d+):\d+$/m,
    );
  }));

for (const compiler of Object.keys(compilers)) {
  test(`${compiler} accepts and refuses the right programs, in the right words`, () =>
    verify(async (folder, files) => {
      const project = await writeProject(folder, files, { paths: sourcePaths });
      const { text } = await tsc(compiler, "--project", project);
      return errors(text, /^(?=\S)/m, /^(.+)\((\d+),\d+\): error/);
    }));
}

test("what the compiler infers for a user's exports can be named from outside the package", async () => {
  const folder = Deno.makeTempDirSync();
  try {
    const installed = join(folder, "node_modules/@espalier/core");
    const built = await tsc(
      "TypeScript 7",
      "--project",
      await writeProject(folder, [join(ROOT, "mod.ts")], {
        noEmit: false,
        declaration: true,
        emitDeclarationOnly: true,
        rootDir: ROOT,
        outDir: join(installed, "dist"),
      }),
    );
    assert.ok(built.success, built.text);
    Deno.copyFileSync(
      join(ROOT, "package.json"),
      join(installed, "package.json"),
    );

    const file = join(folder, "library.ts");
    Deno.writeTextFileSync(
      file,
      `import * as core from "@espalier/core";
      type Body<T, R> = () => core.Operation<T, R>;
      export const Db = core.createContext<string, "db">("db");
      export const log = core.createEffect<() => void, "log">("log");
      export class Service { scope = core.createScope(); }
      export const lifted = <T>(fn: () => T) => core.call(fn);
      export const held = <T>(fn: () => T) => core.acquire(fn, fn);
      export const escape = <T>(fn: () => T) => log.escape(fn);
      export const around = log.around((next) => next());
      export const withDb = <T, R>(body: Body<T, R>) => core.provide(body, Db.of(""));
      export const after = <T, R, P>(body: Body<T, R>, first: Body<void, P>) => core.provide(body, first);
      export const orElse = <T, R, F>(body: Body<T, R>, fn: () => F) => core.recover(body, Error, fn);
      export const start = core.global.run;`,
    );
    const options = {
      noEmit: false,
      declaration: true,
      emitDeclarationOnly: true,
    };
    const project = await writeProject(folder, [file], options);
    const { success, text } = await tsc("TypeScript 7", "--project", project);
    assert.ok(success, text);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});
