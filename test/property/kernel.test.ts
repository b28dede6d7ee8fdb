import assert from "node:assert/strict";
import { test } from "node:test";
import { execute, totals } from "./execute.ts";
import { parse } from "./program.ts";
import { prove, QUICK } from "./prove.ts";

test("random programs keep the rules of lifetimes and errors, with a halt or a crash at every step, and in one order on any clock", async () => {
  // Bun runs every test file in one process.
  Object.assign(totals, { programs: 0, runs: 0, compared: 0 });
  await prove(QUICK, 1);
  assert.equal(totals.programs, QUICK);
  assert.ok(totals.runs > 5 * QUICK, "faults were injected");
  assert.ok(totals.compared > 1.5 * QUICK, "runs on two clocks were compared");
});

/** Programs too rare for the short run to meet. */
const RARE = {
  "a child that escapes from under a shield does not go on":
    "escapable(0) { spawn(0) { scoped(0) { shield(0) { escape(0) } } }; sleep(1) }",
  "a resource that escapes from under a shield is no failure":
    "escapable(0) { resource(0) { shield(0) { escape(0) } } { } }",
  "a child's escape does not cut short a finalizer beside it":
    "escapable(0) { ensure(0) { spawn(0) { escape(0) }; ensure(0) { sleep(0) } } }",
  "a factory's escape does not cut short a finalizer of the body":
    "escapable(0) { factory(3) { sleep(1); escape(0) } { ensure(0) { sleep(2) }; spawn(0) { sleep(0); throw(3) } } }",
};

for (const [title, program] of Object.entries(RARE)) {
  test(title, async () => {
    for (let seed = 0; seed < 20; seed++) {
      await execute({ body: parse(program), order: seed, faults: seed });
    }
  });
}
