import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import * as compat from "@espalier/core/compat";
import * as effection from "effection";
import { generate, KINDS, trace } from "./effection-programs.ts";

const SEEDS = Number(process.env.DIFFERENTIAL_SEEDS ?? 300);

test("seeded random programs leave the same trace on Effection and on compat", async () => {
  const seen = new Set();
  for (let seed = 1; seed <= SEEDS; seed++) {
    const program = generate(seed);
    const expected = await trace(effection, program);
    assert.deepEqual({ seed, trace: await trace(compat, program) }, {
      seed,
      trace: expected,
    });
    for (const event of expected) seen.add(event.split(" ")[2]);
  }
  const wanted = [...KINDS, "cleanup", "item", "result", "error"];
  assert.deepEqual(wanted.filter((kind) => !seen.has(kind)), []);
});

test("the traces tell apart a library whose call opens a scope", async () => {
  const scoping = { ...compat, call: compat.scoped };
  for (let seed = 1; seed <= 300; seed++) {
    const program = generate(seed);
    if (
      `${await trace(scoping, program)}` !== `${await trace(compat, program)}`
    ) return;
  }
  assert.fail("no program showed the difference");
});
