import assert from "node:assert/strict";
import { test } from "node:test";
import {
  all,
  createChannel,
  createContext,
  ensure,
  lift,
  sleep,
  spawn,
  suspend,
  withResolvers,
} from "@espalier/core";
import { explore, runTest } from "@espalier/core/testing";

const failureOf = (task: Promise<unknown>) =>
  task.then(() => assert.fail("it succeeded"), (error) => error);

/** The order in which three tasks get through `delay`. */
function* arrivals(delay?: number) {
  let order = "";
  yield* all([..."abc"].map(function* (name) {
    if (delay !== undefined) yield* sleep(delay);
    order += name;
  }));
  return order;
}

test("every order of ready tasks, and of timers due together, is tried", async () => {
  for (const delay of [undefined, 10]) {
    const seen = new Set<string>();
    await explore(function* () {
      seen.add(yield* arrivals(delay));
    });
    assert.equal(seen.size, 6);
  }
});

test("timers due together are shuffled even if they were set in one order", async () => {
  const seen = new Set<string>();
  await explore(function* () {
    let order = "";
    yield* all([[1, 9], [2, 8]].map(function* ([first, second]) {
      yield* sleep(first);
      yield* sleep(second);
      order += first;
    }));
    seen.add(order);
  });
  assert.deepEqual([...seen].sort(), ["12", "21"]);
});

test("a failure gives its seed and cause, and runTest with that seed fails the same way", async () => {
  function* flaky() {
    const order = yield* arrivals(10);
    if (order[0] === "c") throw new Error(`order was ${order}`);
  }
  await runTest(flaky);
  const error = await failureOf(explore(flaky));
  assert.ok(error.message.includes(`seed ${error.seed}`));
  assert.ok(error.message.endsWith(error.cause.message));
  for (let replay = 0; replay < 3; replay++) {
    const again = await failureOf(runTest(flaky, { seed: error.seed }));
    assert.equal(again.message, error.cause.message);
  }
});

test("a seed means the same order on every host", async () => {
  const orders = [];
  for (const seed of [1, 2, 3, 4, 5]) {
    orders.push(await runTest(arrivals, { seed }));
  }
  assert.deepEqual(orders, ["cba", "cab", "cba", "bca", "bca"]);
});

test("a deadlock that only some orders have is found", async () => {
  function* missedWakeUp() {
    let waiting: (() => void) | undefined;
    yield* all([
      (function* () {
        const { operation, resolve } = withResolvers<void>();
        waiting = resolve;
        yield* operation;
      })(),
      lift(() => waiting?.())(),
    ]);
  }
  await runTest(missedWakeUp);
  await assert.rejects(
    explore(missedWakeUp, { deadlockAfter: 0 }),
    /seed.*deadlock/,
  );
});

test("no order breaks what the scheduler promises", async () => {
  await explore(function* () {
    const trace: unknown[] = [];
    const channel = createChannel<string>();
    const low = yield* spawn(function* () {
      trace.push("low");
    }, { priority: "low" });
    const listener = yield* spawn(function* () {
      trace.push("high");
      return (yield* (yield* channel).next()).value;
    }, { priority: "high" });
    trace.push("parent");
    yield* channel.send("heard");
    trace.push(yield* listener);
    yield* low;
    assert.deepEqual(trace, ["parent", "high", "low", "heard"]);
  }, { deadlockAfter: 0 });
});

test("runs and seed choose the seeds, and any thrown value is the cause", async () => {
  let runs = 0;
  await explore(function* () {
    runs++;
  }, { runs: 7 });
  assert.equal(runs, 7);

  const thrown = Object.create(null);
  const error = await failureOf(explore(function* () {
    if (++runs === 10) throw thrown;
  }, { seed: 40 }));
  assert.equal(error.seed, 42);
  assert.equal(error.cause, thrown);
  assert.equal(runs, 10);
});

test("halting an exploration tears down the run that is under way", async () => {
  let closed = false;
  let task!: ReturnType<typeof explore>;
  await new Promise<void>((started) => {
    task = explore(function* () {
      yield* ensure(() => void (closed = true));
      started();
      yield* suspend();
    });
  });
  await task.halt();
  assert.equal(closed, true);
});

test("bad arguments and missing contexts are refused", async () => {
  assert.throws(
    () => explore(suspend, { runs: 0 }),
    /runs must be.*received 0/,
  );
  assert.throws(() => explore(suspend, { runs: Infinity }), /runs must be/);
  assert.throws(() => explore(suspend, { seed: NaN }), /seed must be/);
  const User = createContext<string, "user">("user");
  // @ts-expect-error Missing context: user
  await assert.rejects(explore(User.expect), /Missing context: user/);
});
