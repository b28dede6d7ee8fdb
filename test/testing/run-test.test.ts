import assert from "node:assert/strict";
import { test } from "node:test";
import {
  action,
  all,
  backoff,
  causes,
  createContext,
  createQueue,
  ensure,
  jitter,
  lift,
  now,
  type Operation,
  race,
  retry,
  run,
  scoped,
  shield,
  sleep,
  spawn,
  suspend,
  timeout,
  TimeoutError,
  until,
  useScope,
  withResolvers,
} from "@espalier/core";
import { snapshot } from "@espalier/core/inspect";
import { runTest } from "@espalier/core/testing";
import { kernel } from "../../lib/kernel/state.ts";

const HOUR = 3_600_000;
const AT_ONCE = { deadlockAfter: 0 };
const never = () => new Promise<never>(() => {});
const realDelay = (ms: number) =>
  new Promise<void>((resolve) => setTimeout(resolve, ms));
const failureOf = (task: Promise<unknown>) =>
  task.then(() => assert.fail("it succeeded"), (error) => error);

test("the clock starts at 0 and jumps over an hour of retries", async () => {
  const times: number[] = [];
  await runTest(() =>
    retry(function* () {
      if (times.push(yield* now()) < 4) throw new Error("not yet");
    }, { attempts: 4, backoff: backoff.constant(HOUR / 3) })
  );
  assert.deepEqual(times, [0, 1_200_000, 2_400_000, HOUR]);
});

test("without a seed, tasks and timers keep the order that run gives them", async () => {
  function* program() {
    const trace: string[] = [];
    function* worker(name: string) {
      trace.push(`${name} starts`);
      yield* lift(() => trace.push(`${name} passes`))();
      yield* sleep(1);
      trace.push(`${name} wakes`);
    }
    yield* all(["a", "b", "c", "d"].map(worker));
    return trace;
  }
  assert.deepEqual(await runTest(program), await run(program));
});

test("no global is patched, and tasks outside keep the real clock", async () => {
  const globals = () => [setTimeout, Date.now, performance.now, Math.random];
  const before = globals();
  await runTest(function* () {
    assert.deepEqual(globals(), before);
    const outside = run(() => sleep(HOUR));
    let woke = false;
    outside.then(() => woke = true, () => {});
    yield* sleep(2 * HOUR);
    assert.equal(woke, false);
    yield* outside.halt();
  });
});

test("tests that run side by side have a clock each", async () => {
  const gate = withResolvers<void>();
  const held = runTest(function* () {
    yield* race([until(run(() => gate.operation).then()), sleep(5)]);
    return yield* now();
  });
  const ends = await Promise.all([1, 2, 3].map((hours) =>
    runTest(function* () {
      for (let hour = 0; hour < hours; hour++) yield* sleep(HOUR);
      return yield* now();
    })
  ));
  gate.resolve();
  assert.deepEqual([...ends, await held], [HOUR, 2 * HOUR, 3 * HOUR, 0]);
});

test("a test that never stops working holds its own clock and no other", async () => {
  let woke = false;
  const busy = runTest(function* () {
    yield* spawn(function* () {
      yield* sleep(1);
      woke = true;
    });
    for (;;) yield* lift(() => {})();
  });
  await runTest(() => all([sleep(HOUR), sleep(2 * HOUR), sleep(3 * HOUR)]));
  await busy.halt();
  assert.equal(woke, false);
});

test("an endless loop of sleeps lets the event loop turn, and can be halted", async () => {
  let turns = 0;
  const task = runTest(function* () {
    for (;; turns++) yield* sleep(HOUR);
  });
  while (turns < 3) await realDelay(1);
  await task.halt();
  await assert.rejects(task, { name: "HaltError" });
});

test("a promise, a callback and a task outside the test each hold the clock still", async () => {
  const waits: (() => Operation<void>)[] = [
    () => until(realDelay(5)),
    () => action((resolve) => void setTimeout(resolve, 5)),
    () => run(() => sleep(5)),
    () => run(() => shield(sleep(5))).halt(),
  ];
  for (const wait of waits) {
    const time = await runTest(function* () {
      yield* timeout(1, wait);
      return yield* now();
    }, AT_ONCE);
    assert.equal(time, 0);
  }
});

test("a wait on the outside is no deadlock, and the clock moves on after it", async () => {
  const time = await runTest(function* () {
    yield* until(realDelay(10));
    yield* race([until(never()), until(realDelay(1))]);
    yield* sleep(HOUR);
    return yield* now();
  }, AT_ONCE);
  assert.equal(time, HOUR);
});

test("until() on one of the test's own tasks does not hold the clock", async () => {
  await runTest(function* () {
    yield* until(yield* spawn(() => sleep(HOUR)));
    assert.equal(yield* now(), HOUR);
  });
});

test("a timer that is due fires while the clock is held", async () => {
  await runTest(() => race([until(never()), sleep(0)]));
});

test("maxHold lets the clock go on past a promise that takes too long", async () => {
  for (const maxHold of [0, 5]) {
    const task = runTest(() => timeout(HOUR, () => until(never())), {
      maxHold,
    });
    await assert.rejects(task, TimeoutError);
  }
});

test("a promise that settles within maxHold comes before the next timer", async () => {
  const within = (promise: Promise<unknown>, maxHold: number) =>
    runTest(() => timeout(1, () => until(promise)), { maxHold });
  await within(Promise.resolve().then().then().then(), 0);
  await within(realDelay(2), HOUR);
  await within(realDelay(2), Infinity);
});

test("a clock that is held for long says so once, with the tree", async (context) => {
  const warned = withResolvers<string>();
  const warn = context.mock.method(console, "warn", warned.resolve);
  const task = runTest(function* stuck() {
    yield* all([action(() => {}, "connection"), sleep(1)]);
  });
  const text = await run(() => warned.operation);
  await task.halt();
  warn.mock.restore();
  assert.match(text, /maxHold[^]*stuck[^]*waiting on connection/);
  assert.equal(warn.mock.callCount(), 1);
});

test("promise callbacks that feed a queue come before the next timer", async () => {
  const item = await runTest(function* () {
    const queue = createQueue<string>();
    Promise.resolve().then().then().then(() => queue.add("in time"));
    return yield* timeout(1, queue.next);
  });
  assert.equal(item.value, "in time");
});

test("a real timer that resolves a wait shortly after is no deadlock", async () => {
  const value = await runTest(() => {
    const { operation, resolve } = withResolvers<string>();
    setTimeout(() => resolve("late"), 20);
    return operation;
  });
  assert.equal(value, "late");
});

test("a deadlock fails with the task tree, after teardown on the virtual clock", async () => {
  let closedAt;
  const error = await failureOf(runTest(function* main() {
    yield* ensure(function* () {
      yield* sleep(HOUR);
      closedAt = yield* now();
    });
    yield* spawn(function* sleeper() {
      yield* sleep(Infinity);
    });
    yield* yield* spawn(function* consumer() {
      yield* withResolvers("the reply").operation;
    });
  }, AT_ONCE));
  assert.equal(error.name, "DeadlockError");
  assert.match(error.message, /^deadlock/);
  assert.deepEqual(error.message.split("\n").slice(1), [
    "main: waiting on join(consumer)",
    "├─ sleeper: waiting on sleep(Infinity)",
    "└─ consumer: waiting on the reply",
  ]);
  assert.equal(closedAt, HOUR);
});

test("a deadlock cannot be caught inside the test", async () => {
  const task = runTest(function* () {
    try {
      yield* suspend();
    } catch {
      return "caught";
    }
  }, AT_ONCE);
  await assert.rejects(task, /deadlock/);
});

test("a teardown that deadlocks too fails with both, and with its errors", async () => {
  const error = await failureOf(runTest(function* () {
    yield* spawn(function* stubborn() {
      yield* ensure(suspend);
      yield* ensure(() => Promise.reject("closing"));
      yield* suspend();
    });
    yield* suspend();
  }, AT_ONCE));
  const [first, second, third] = causes(error) as Error[];
  assert.match(first.message, /^deadlock: /);
  assert.equal(second, "closing");
  assert.match(
    third.message,
    /teardown[^]*stubborn: closing, waiting on suspend/,
  );
});

test("halt() fails if the teardown deadlocks", async () => {
  const task = runTest(() => shield(suspend()), AT_ONCE);
  await assert.rejects(task.halt(), /deadlock/);
  await assert.rejects(task, /deadlock/);
});

test("a test that is given up leaves nothing behind in the scheduler", async () => {
  const others = snapshot().children;
  const task = runTest(() =>
    shield(() =>
      scoped(function* () {
        (yield* useScope()).pause();
        yield* sleep(1);
      })
    ), AT_ONCE);
  await assert.rejects(task, /deadlock/);
  assert.deepEqual([kernel.pauses, kernel.observers], [undefined, undefined]);
  assert.deepEqual(snapshot().children, others);
});

test("time passes for a paused scope, and one that is never resumed is a deadlock", async () => {
  function* pausing(resumeAfter: number) {
    const outer = yield* useScope();
    const task = yield* spawn(function* paused() {
      const scope = yield* useScope();
      const timer = yield* outer.spawn(function* () {
        yield* sleep(resumeAfter);
        scope.resume();
      });
      scope.pause();
      yield* until(realDelay(2));
      yield* timer;
      return yield* now();
    });
    return yield* task;
  }
  assert.equal(await runTest(() => pausing(HOUR)), HOUR);
  await assert.rejects(
    runTest(() => pausing(Infinity), AT_ONCE),
    /deadlock[^]*paused: paused/,
  );
});

test("jitter follows the seed, and repeats without one", async () => {
  const delays = (seed?: number) =>
    runTest(function* () {
      return [1, 2, 3].map(jitter(backoff.constant(1000)));
    }, { seed });
  assert.deepEqual(await delays(5), await delays(5));
  assert.notDeepEqual(await delays(5), await delays(6));
  assert.notDeepEqual(await delays(5), await delays(5 + 2 ** 32));
  assert.deepEqual(await delays(), await delays());
});

test("bad arguments are refused at once", () => {
  const bad = runTest as (...args: unknown[]) => unknown;
  assert.throws(() => bad(async () => {}), /async function/);
  assert.throws(() => bad(sleep(1)), /pass \(\) => operation/);
  assert.throws(() => bad(suspend, 7), /options must be an object, received 7/);
  assert.throws(() => bad(suspend, { seed: 0.5 }), /seed must be an integer/);
  assert.throws(
    () => bad(suspend, { maxHold: -1 }),
    /maxHold must be 0 or more/,
  );
  assert.throws(() => bad(suspend, { deadlockAfter: NaN }), /received NaN/);
});

test("a missing context is refused by the compiler, and fails the test", async () => {
  const User = createContext<string, "user">("user");
  assert.equal(await runTest(() => User.with("ada", User.expect)), "ada");
  // @ts-expect-error Missing context: user
  await assert.rejects(runTest(User.expect), { name: "MissingContextError" });
});
