import assert from "node:assert/strict";
import { test } from "node:test";
import {
  action,
  ensure,
  resource,
  run,
  spawn,
  suspend,
  withResolvers,
} from "@espalier/core";
import { failure, pass } from "../support.ts";

const DEPTH = 100_000;

test("a million tasks live at once, and all close", async () => {
  let alive = 0;
  function* idle() {
    alive++;
    try {
      yield* suspend();
    } finally {
      alive--;
    }
  }
  const peak = await run(function* () {
    for (let n = 0; n < 1_000_000; n++) yield* spawn(idle);
    while (alive < 1_000_000) yield* pass();
    return alive;
  });
  assert.deepEqual([peak, alive], [1_000_000, 0]);
});

test("100,000 nested tasks hand a result up", async () => {
  function* nest(n) {
    return n === 0 ? 0 : 1 + (yield* yield* spawn(() => nest(n - 1)));
  }
  assert.equal(await run(() => nest(DEPTH)), DEPTH);
});

function* tower(n, counts, top, middle = suspend) {
  yield* ensure(() => counts.closed++);
  if (n === 1) return yield* top();
  yield* spawn(() => tower(n - 1, counts, top, middle));
  yield* middle();
}

test("100,000 nested tasks wake together, and halt", async () => {
  const counts = { closed: 0, woken: 0 },
    built = withResolvers(),
    go = withResolvers(),
    awake = withResolvers();
  function* wait() {
    yield* go.operation;
    if (++counts.woken === DEPTH) awake.resolve();
    yield* suspend();
  }
  const task = run(() =>
    tower(DEPTH, counts, () => (built.resolve(), wait()), wait)
  );
  await run(() => built.operation);
  go.resolve();
  await run(() => awake.operation);
  await task.halt();
  assert.equal(counts.closed, DEPTH);
});

test("a crash climbs 100,000 nested tasks", async () => {
  const counts = { closed: 0 };
  const task = run(() =>
    tower(DEPTH, counts, function* () {
      throw "top";
    })
  );
  assert.deepEqual([await failure(task), counts.closed], ["top", DEPTH]);
});

test("100,000 nested resources do not grow the native stack", async () => {
  function* body(n, provide) {
    yield* provide(n === 0 ? 0 : 1 + (yield* nest(n - 1)));
  }
  const nest = (n) => resource((provide) => body(n, provide));
  assert.equal(await run(() => nest(DEPTH)), DEPTH);
});

test("a long loop of immediate waits does not grow the native stack", async () => {
  const one = action((resolve) => resolve(1));
  const total = await run(function* () {
    let sum = 0;
    while (sum < DEPTH) sum += yield* one;
    return sum;
  });
  assert.equal(total, DEPTH);
});
