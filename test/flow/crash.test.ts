import assert from "node:assert/strict";
import { test } from "node:test";
import { ensure, map, sleep, spawn, suspend, timeout } from "@espalier/core";
import { runTest } from "@espalier/core/testing";
import { failure } from "../support.ts";

function* crashesAndClosesSlowly() {
  yield* ensure(() => sleep(50));
  yield* spawn(function* () {
    throw "crash";
  });
  yield* suspend();
}

test("a child's crash counts as failing in time, however long the teardown", async () => {
  assert.equal(
    await failure(runTest(() => timeout(20, crashesAndClosesSlowly))),
    "crash",
  );
});

test("map starts nothing more once an item's child has crashed", async () => {
  const started = [];
  const work = (
    item,
  ) => (started.push(item), item === 0 ? crashesAndClosesSlowly() : sleep(1));
  assert.equal(
    await failure(runTest(() => map([0, 1, 2, 3], work, { concurrency: 2 }))),
    "crash",
  );
  assert.deepEqual(started, [0, 1]);
});
