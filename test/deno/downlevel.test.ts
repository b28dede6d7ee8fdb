import assert from "node:assert/strict";
import { test } from "node:test";
import * as espalier from "@espalier/core";
import ts from "typescript-5";
import { tick } from "../support.ts";

/** Halts `task`, with its generators compiled down to ES5 state machines, and gives what it logged. */
async function haltCompiled(task: string) {
  const { outputText } = ts.transpileModule(
    `function* lease(name, waits) {
       try { yield* lib.suspend(); } catch (e) { log.push("caught"); }
       finally { if (waits) yield* tick(); log.push(name); }
     }
     function* task() { ${task} }`,
    {
      compilerOptions: {
        target: ts.ScriptTarget.ES5,
        downlevelIteration: true,
      },
    },
  );
  assert.doesNotMatch(outputText, /function\s*\*/);
  const log = [];
  await espalier.run(
    new Function("lib", "log", "tick", `${outputText}; return task`)(
      espalier,
      log,
      tick,
    ),
  ).halt();
  return log;
}

test("compiled down to ES5, a finally that does not wait unwinds at any depth", async () => {
  assert.deepEqual(
    await haltCompiled(`yield* lease("closed", false); log.push("ran on");`),
    ["closed"],
  );
});

test("compiled down to ES5, a finally that waits is safe inside any boundary", async () => {
  for (
    const boundary of [
      `call(lease, "closed", true)`,
      `scoped(() => lease("closed", true))`,
      `all([lease("closed", true)])`,
    ]
  ) {
    assert.deepEqual(
      await haltCompiled(
        `for (;;) { yield* lib.${boundary}; log.push("ran on"); }`,
      ),
      ["closed"],
    );
  }
});

test("compiled down to ES5, a plain helper whose finally waits resumes its caller, as the manual warns", async () => {
  assert.deepEqual(
    await haltCompiled(`yield* lease("closed", true); log.push("ran on");`),
    ["closed", "ran on"],
  );
});
