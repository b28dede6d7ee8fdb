import assert from "node:assert/strict";
import { mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { run, timeout } from "@espalier/core";
import { serveWorker, useWorkerPool } from "@espalier/core/node";
import { runTest } from "@espalier/core/testing";
import { runtime, start } from "../host/subprocess.ts";
import { inFolder } from "../processes/support.ts";
import { failure } from "../support.ts";
import { fixture, JOBS, progress } from "./support.ts";

test("a module that fails to load is named, with the cause", () =>
  inFolder(async (folder) => {
    for (
      const [name, source, message] of [
        ["missing.mjs", undefined, /(find|not found).*missing\.mjs/],
        ["syntax.mjs", "let let =", /SyntaxError|building/],
        [
          "throws.mjs",
          "throw new RangeError('no config')",
          /RangeError: no config/,
        ],
        ["silent.mjs", "export {};", /before calling serveWorker\(\)/],
      ]
    ) {
      // While Deno measures coverage, a worker with nothing left to do never ends.
      if (name === "silent.mjs" && process.env.DENO_COVERAGE_DIR) continue;
      // Bun remembers what a folder held when it first looked.
      const path = join(mkdtempSync(join(folder, "case-")), name);
      if (source) writeFileSync(path, source);
      const error = await failure(run(() => useWorkerPool(path, { size: 1 })));
      assert.ok(error.message.startsWith("Cannot load the worker file://"));
      assert.ok(error.message.includes(name));
      assert.match(error.message, message);
      assert.equal(error.cause instanceof Error, name !== "silent.mjs");
    }
  }));

test("a worker may be TypeScript, and holds the virtual clock still", {
  skip: runtime === "node" && !process.features.typescript &&
    "this Node does not run TypeScript",
}, () =>
  runTest(function* () {
    const pool = yield* useWorkerPool(fixture("typed.ts").href, { size: 1 });
    assert.equal(yield* timeout(1, () => pool.run("double", 21)), 42);
  }));

const closeAfter = (...args) =>
  run(function* () {
    const options = { size: 1, grace: Infinity };
    const pool = yield* useWorkerPool(fixture("closing.mjs"), options);
    yield* pool.run("prepare", ...args);
  });

test("closing waits for the rest of the module, and not for its timers", async () => {
  const { cells, cleanups } = progress();
  await closeAfter(cells, false);
  assert.equal(cleanups(), 1);
});

test("an error in the rest of the module fails the teardown", async () => {
  const error = await failure(closeAfter(progress().cells, true));
  assert.match(error.message, /Cannot close the worker .*could not flush/);
});

test("a halt at any moment of start-up or shutdown leaves no thread, and output is not lost", async () => {
  const { status, out, err } = await start(fixture("halts.mjs"), [], {
    allow: ["-A"],
  }).ended;
  assert.deepEqual([status, err], [0, ""]);
  assert.equal(out, "first\nsecond\nlast\nno thread is left\n");
});

test("serveWorker outside a pool's worker says so", async () => {
  await assert.rejects(serveWorker({}), /outside a worker.*import type/);
  await assert.rejects(serveWorker(), /expected an object of functions/);
});

test("a bad argument is refused at the call", () => {
  for (
    const [args, message] of [
      [[undefined], /the URL or the path of a module/],
      [[JOBS, { size: 0 }], /size must be a whole number, 1 or more/],
      [[JOBS, { size: Infinity }], /size must be a whole number/],
      [[JOBS, { grace: -1 }], /grace must be a number/],
      [[JOBS, { maxThreads: 2 }], /the options are size, grace/],
    ]
  ) assert.throws(() => useWorkerPool(...args), { name: "TypeError", message });
});
