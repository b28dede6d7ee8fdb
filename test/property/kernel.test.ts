import assert from "node:assert/strict";
import { test } from "node:test";
import { totals } from "./execute.ts";
import { prove, QUICK } from "./prove.ts";

test("random programs keep the rules of lifetimes and errors, with a halt or a crash at every step", async () => {
  await prove(QUICK, 1);
  assert.equal(totals.programs, QUICK);
  assert.ok(totals.runs > 5 * QUICK, "faults were injected");
});
