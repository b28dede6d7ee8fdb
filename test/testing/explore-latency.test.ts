import assert from "node:assert/strict";
import * as runner from "node:test";
import { now, race, sleep, suspend, timeout } from "@espalier/core";
import { bdd, explore, runTest } from "@espalier/core/testing";
import { failure } from "../support.ts";

const { test } = runner;
const latency = true;

function* lengthOf(operation) {
  const start = yield* now();
  try {
    yield* operation;
  } catch (error) {
    assert.equal(error.name, "TimeoutError");
  }
  return (yield* now()) - start;
}

test("a sleep takes between one and two times its length, and a timeout its own", async () => {
  const lengths = [];
  await explore(function* () {
    lengths.push(yield* lengthOf(sleep(100)));
    assert.equal(yield* lengthOf(timeout(100, suspend)), 100);
    assert.equal(yield* lengthOf(race([sleep(0), sleep(Infinity)])), 0);
  }, { latency });
  assert.equal(lengths.length, 100);
  assert.ok(lengths.every((length) => length >= 100 && length <= 200));
  const fifths = new Set(lengths.map((length) => Math.floor(length / 20)));
  assert.deepEqual([...fifths].sort(), [5, 6, 7, 8, 9]);
});

test("the seed decides each stretch", async () => {
  const lengths = (seed) =>
    runTest(function* () {
      return [yield* lengthOf(sleep(100)), yield* lengthOf(sleep(100))];
    }, { latency, seed });
  assert.deepEqual(await lengths(4), await lengths(4));
  assert.notDeepEqual(await lengths(4), await lengths(5));
});

test("a deadline over many sleeps is tested, though their stretches could average out", async () => {
  const operation = () =>
    timeout(380, function* () {
      for (let count = 0; count < 20; count++) yield* sleep(10);
    });
  const { replay, seed } = await failure(explore(operation, { latency }));
  assert.deepEqual(replay, { seed, latency });
  await assert.rejects(runTest(operation, replay), { name: "TimeoutError" });
});

test("bad options are refused", () => {
  assert.throws(() => explore(now, { latency: 2 }), /latency must be true or/);
  assert.throws(() => bdd(runner, { latency }), /needs clock: "virtual"/);
});
