import assert from "node:assert/strict";
import { test } from "node:test";
import {
  action,
  all,
  ensure,
  now,
  run,
  sleep,
  spawn,
  until,
  useScope,
  withResolvers,
} from "../../mod.ts";

// The host's timers are taken as this module loads. These run a hundred times as fast, so that no
// test takes seconds. Bun runs all test files in one process, where the others use the build.
const { setTimeout } = globalThis;
globalThis.setTimeout = (callback, delay) => setTimeout(callback, delay / 100);
await import("../../lib/testing/real-time.ts")
  .finally(() => globalThis.setTimeout = setTimeout);
const { explore, runTest } = await import("../../lib/testing/mod.ts");

const never = () => new Promise(() => {});

function* heartbeat() {
  for (;;) yield* sleep(1000);
}

/** Starts a test, and calls `release` at its first warning. Gives the warning once the test has ended. */
async function warningOf(start, release = (task) => task.halt()) {
  const { warn } = console;
  const warnings = [];
  const warned = withResolvers();
  console.warn = (text) => warned.resolve(warnings.push(text));
  try {
    const task = start();
    await run(() => warned.operation);
    await release(task);
  } finally {
    console.warn = warn;
  }
  assert.equal(warnings.length, 1);
  return warnings[0];
}

test("a wait behind a heartbeat is named, with the tree, and the test may still pass", async () => {
  const reply = withResolvers("the reply");
  const text = await warningOf(() =>
    runTest(function* main() {
      yield* spawn(heartbeat);
      yield* sleep(5);
      return yield* yield* spawn(function* client() {
        return yield* reply.operation;
      });
    }), async (task) => {
    reply.resolve("late");
    assert.equal(await task, "late");
  });
  assert.match(
    text,
    /stuck: client has waited on the reply for 3 real seconds/,
  );
  assert.match(text, /\nmain: waiting on join\(client\)\n├─ heartbeat/);
});

test("tasks that join each other, and a scope that is never resumed, are named behind a heartbeat", async () => {
  const circle = await warningOf(() =>
    runTest(function* () {
      yield* spawn(heartbeat);
      const first = yield* spawn(function* one() {
        yield* second;
      });
      const second = yield* spawn(function* two() {
        yield* first;
      });
      yield* first;
    }), (task) => task.halt().catch(() => {}));
  assert.match(circle, /two has waited on join\(one\) for 3 real seconds/);
  const paused = await warningOf(() =>
    runTest(function* () {
      yield* spawn(heartbeat);
      yield* yield* spawn(function* player() {
        (yield* useScope()).pause();
        yield* sleep(1);
      });
    })
  );
  assert.match(paused, /player has waited on its paused scope/);
});

test("a promise that never settles is named, with or without timers and maxHold", async () => {
  const alone = await warningOf(() => runTest(() => until(never())));
  assert.match(alone, /has waited on promise for 3 real seconds/);
  const beside = await warningOf(() =>
    runTest(() => all([heartbeat(), until(never())]), { maxHold: 0 })
  );
  assert.match(beside, /has waited on promise for 3 real seconds/);
});

test("a held clock is named though real timers keep another task busy", async () => {
  const text = await warningOf(() =>
    runTest(function* () {
      yield* spawn(function* () {
        for (;;) {
          yield* action((resolve) => {
            const timer = setTimeout(resolve, 1);
            return () => clearTimeout(timer);
          });
        }
      });
      yield* all([sleep(1), until(never())]);
    })
  );
  assert.match(text, /held the test's clock still/);
});

test("a test whose tasks all move, or only sleep, is given longer", async () => {
  const polling = await warningOf(() => runTest(heartbeat));
  assert.match(polling, /it has run for 12 real seconds/);
  const sleeping = await warningOf(() =>
    runTest(function* () {
      yield* spawn(heartbeat);
      yield* sleep(1e15);
    })
  );
  assert.match(sleeping, /it has run for 12 real seconds/);
});

test("deadlockAfter puts the warning off", async () => {
  const text = await warningOf(() =>
    runTest(() => until(never()), { deadlockAfter: 4000 })
  );
  assert.match(text, /for 4 real seconds/);
});

test("a teardown that is stuck in a search gives its replay", async () => {
  const flushed = withResolvers("the flush");
  const text = await warningOf(() =>
    explore(function* () {
      yield* spawn(heartbeat);
      yield* ensure(function* () {
        if ((yield* now()) === 0) yield* flushed.operation;
      });
      yield* sleep(1);
    }, { halts: true, runs: 3 }), (search) => (flushed.resolve(), search));
  assert.match(text, /the flush.*runTest\(operation, { seed: 1, haltAt: 1 }\)/);
});
