import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import {
  cpSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import * as first from "@espalier/core";
import { failure, tick } from "../support.ts";

const entry = import.meta.resolve("@espalier/core");

function runProgram(code, ...flags) {
  const program = `import * as lib from ${JSON.stringify(entry)};
    const { call, createScope, ensure, race, run, scoped, sleep, suspend } = lib;
    ${code}`;
  return spawnSync(process.execPath, [
    ...flags,
    "--no-warnings",
    "--input-type=module",
    "-e",
    program,
  ], { encoding: "utf8" });
}

const unhandled = {
  "a root task that fails": `run(function* () { throw new Error("unseen"); })`,
  "a task that fails in a root scope":
    `createScope().run(function* () { yield* sleep(1); throw new Error("unseen"); })`,
  "a teardown that fails":
    `run(function* () { yield* ensure(() => { throw new Error("unseen"); }); yield* suspend(); }).halt()`,
  "a failure whose only watcher was halted": `
    const task = run(function* () { yield* sleep(1); throw new Error("unseen"); });
    run(() => task).halt()`,
  "a failure whose only watcher was paused, and then halted": `
    const [scope, destroy] = createScope();
    const task = run(function* () { yield* sleep(1); throw new Error("unseen"); });
    scope.run(() => task);
    scope.pause();
    setTimeout(destroy, 20)`,
};
for (const [name, code] of Object.entries(unhandled)) {
  test(`${name} is an unhandled rejection if nobody looks`, () => {
    const { status, stderr } = runProgram(code);
    assert.equal(status, 1);
    assert.match(stderr, /Error: unseen/);
  });
}

test("a halt, or a failure that someone joins, is no unhandled rejection", () => {
  const { status, stderr } = runProgram(`
    run(suspend).halt();
    const task = run(function* () { yield* sleep(1); throw new Error("seen"); });
    run(function* () { try { yield* task; } catch {} });`);
  assert.deepEqual([status, stderr], [0, ""]);
});

function haltFrozen(step) {
  const { stdout, stderr } = runProgram(
    `
    function* lease(waits) {
      try { yield* suspend(); } catch { console.log("caught"); }
      finally { if (waits) yield* sleep(1); console.log("closed"); }
    }
    const task = run(function* () { yield* ${step}; console.log("ran on"); });
    await task.halt();
    await task.catch((error) => console.log(error.name));`,
    "--frozen-intrinsics",
  );
  return stderr + stdout;
}

test("with frozen built-ins, boundaries and a finally that does not wait are safe", () => {
  for (
    const step of [
      "lease(false)",
      "call(lease, true)",
      "scoped(() => lease(true))",
      "race([lease(true)])",
    ]
  ) {
    assert.equal(haltFrozen(step), "closed\nHaltError\n");
  }
});

test("with frozen built-ins, a plain helper whose finally waits resumes its caller, as the manual warns", () => {
  assert.equal(haltFrozen("lease(true)"), "closed\nran on\nHaltError\n");
});

test("with frozen built-ins, several failures are still merged", () => {
  const { stdout } = runProgram(
    `
    await run(function* () { yield* ensure(() => { throw 2; }); throw 1; })
      .catch((error) => console.log(error.name, lib.causes(error).join()));`,
    "--frozen-intrinsics",
  );
  assert.equal(stdout, "SuppressedError 1,2\n");
});

test("two installed copies share tasks, contexts and error classes", async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "espalier-copy-"));
  t.after(() => rmSync(folder, { recursive: true }));
  cpSync(dirname(fileURLToPath(entry)), folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), `{ "type": "module" }`);
  const second = await import(pathToFileURL(join(folder, "mod.js")).href);
  assert.notEqual(second.run, first.run);

  const log = [];
  function* lease() {
    try {
      log.push(yield* second.createContext("shared").expect());
      for (const _ of rows()) yield* second.suspend();
    } finally {
      yield* tick();
      log.push("closed");
    }
  }
  function* rows() {
    try {
      yield 1;
    } finally {
      log.push("rows");
    }
  }
  function* loop() {
    for (;;) yield* lease();
  }
  const task = first.run(() =>
    first.createContext("shared").with(
      "value",
      () => second.all([first.call(loop)]),
    )
  );
  await task.halt();
  assert.deepEqual(log, ["value", "rows", "closed"]);
  assert.ok(await failure(task) instanceof second.HaltError);
  assert.ok(!(await failure(task) instanceof second.MissingContextError));
});

test("a copy with another kernel is named, with both versions and the remedy", async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "espalier-copy-"));
  t.after(() => rmSync(folder, { recursive: true }));
  cpSync(dirname(fileURLToPath(entry)), folder, { recursive: true });
  writeFileSync(join(folder, "package.json"), `{ "type": "module" }`);
  const state = join(folder, "lib/kernel/linked.js");
  writeFileSync(
    state,
    readFileSync(state, "utf8").replace(/core#\d+/, "core#999")
      .replace(/VERSION = ".*"/, `VERSION = "9.0.0"`),
  );
  const later = await import(pathToFileURL(join(folder, "mod.js")).href);
  assert.match(
    (await failure(first.run(() => later.sleep(1)))).message,
    /core 9\.0\.0 in a task of \d+\.\d+\.\d+: deduplicate/,
  );
  assert.match(
    (await failure(later.run(() => first.sleep(1)))).message,
    /core \d+\.\d+\.\d+ in a task of 9\.0\.0: deduplicate/,
  );
});

test("async hooks are told when a task's context is destroyed", () => {
  const { stdout, stderr } = runProgram(
    `
    const live = new Set();
    (await import("node:async_hooks")).createHook({
      init: (id, type) => type === "Espalier" && live.add(id),
      destroy: (id) => live.delete(id),
    }).enable();
    for (let n = 0; n < 100; n++) run(() => call(async () => {}));
    const made = live.size;
    for (let n = 0; n < 100 && live.size > 1; n++) await new Promise(setImmediate).then(() => gc());
    console.log(made, live.size <= 1);`,
    "--expose-gc",
  );
  assert.equal(stderr + stdout, "100 true\n");
});
