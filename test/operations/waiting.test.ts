import assert from "node:assert/strict";
import { mock, test } from "node:test";
import { inspect } from "node:util";
import {
  action,
  all,
  createQueue,
  ensure,
  lift,
  race,
  run,
  sleep,
  spawn,
  timeout,
  until,
  withResolvers,
} from "@espalier/core";
import { failure, pass, tick, turn } from "../support.ts";

test("all gives results in the order given, and nothing for nothing", async () => {
  const slow = withResolvers();
  assert.deepEqual(
    await run(() => all([slow.operation, lift(slow.resolve)("slow"), all([])])),
    ["slow", undefined, []],
  );
});

test("one operation can be run many times at once", async () => {
  const nap = sleep(1), both = race([all([nap, nap])]);
  assert.equal((await run(() => all([both, both]))).flat().length, 4);
});

test("an operation spread into an object is still an operation", async () => {
  const extended = { ...all([]), start: "extra" };
  assert.deepEqual(await run(() => extended), []);
});

test("an action's cleanup runs once, however it ends", async () => {
  for (
    const start of [
      (ok) => (ok(), ok()),
      (ok, no) => (no("no"), ok()),
      (ok) => queueMicrotask(ok),
      () => {},
    ]
  ) {
    let cleanups = 0;
    const task = run(() =>
      action((ok, no) => (start(ok, no), () => cleanups++))
    );
    task.catch(() => {});
    await turn();
    await task.halt();
    assert.equal(cleanups, 1);
  }
});

test("withResolvers keeps its first outcome for every task, early or late", async () => {
  const { operation, resolve, reject } = withResolvers();
  const early = failure(run(() => operation));
  reject("first");
  resolve("second");
  assert.deepEqual([await early, await failure(run(() => operation))], [
    "first",
    "first",
  ]);
});

test("sleep lasts its full length past 2^31 ms, and for ever if infinite", async () => {
  mock.timers.enable({ apis: ["setTimeout"] });
  try {
    const woke = [];
    const tasks = [2 ** 31 + 5, Infinity, -1].map((duration) =>
      run(function* () {
        yield* sleep(duration);
        woke.push(duration);
      })
    );
    for (
      const [elapse, expected] of [[2 ** 31 - 1, [-1]], [5, [-1]], [1, [
        -1,
        2 ** 31 + 5,
      ]]]
    ) {
      mock.timers.tick(elapse);
      await turn();
      assert.deepEqual(woke, expected);
    }
    await tasks[1].halt();
  } finally {
    mock.timers.reset();
  }
});

function* consume(queue, log, name) {
  const { done, value } = yield* queue.next();
  log.push(`${name} ${done ? "ends with" : "gets"} ${value}`);
}

test("a queue serves consumers in order, then ends every one of them", async () => {
  const queue = createQueue(), log = [];
  queue.add(1);
  const task = run(() =>
    all(["a", "b", "c", "d"].map((name) => consume(queue, log, name)))
  );
  queue.add(2);
  queue.close("end");
  queue.close("again");
  queue.add(3);
  await task;
  await run(() => consume(queue, log, "late"));
  assert.deepEqual(log, [
    "a gets 1",
    "b gets 2",
    "c ends with end",
    "d ends with end",
    "late ends with end",
  ]);
});

test("an item meant for a halted consumer goes to the next, even once the queue has closed", async () => {
  const queue = createQueue(), log = [];
  await run(function* () {
    const first = yield* spawn(() => consume(queue, log, "first"));
    yield* spawn(() => consume(queue, log, "second"));
    const third = yield* spawn(() => consume(queue, log, "third"));
    yield* pass();
    queue.add("job");
    queue.close("end");
    yield* first.halt();
    yield* third;
  });
  assert.deepEqual(log, ["second gets job", "third ends with end"]);
});

test("an item that comes back keeps its place", async () => {
  const queue = createQueue(), log = [];
  await run(function* () {
    const consumer = yield* spawn(() => consume(queue, log, "halted"));
    yield* tick();
    queue.add(1);
    queue.add(2);
    yield* consumer.halt();
    yield* consume(queue, log, "next");
    yield* consume(queue, log, "next");
  });
  assert.deepEqual(log, ["next gets 1", "next gets 2"]);
});

test("what a member takes from a queue reaches the caller before a halt can", async () => {
  const queue = createQueue(), log = [];
  await run(function* () {
    const taken = withResolvers();
    const worker = yield* spawn(function* () {
      log.push(
        yield* race([
          race([(function* () {
            const { value } = yield* queue.next();
            taken.resolve();
            return value;
          })()]),
          sleep(60_000),
        ]),
      );
    });
    queue.add("job");
    yield* taken.operation;
    yield* worker.halt();
  });
  assert.deepEqual(log, ["job"]);
});

test("a race is won by the first to return, however long it takes to close", async () => {
  function* slowToClose() {
    yield* ensure(turn);
    return "first";
  }
  assert.equal(await run(() => race([slowToClose(), tick()])), "first");
});

test("the scope waits for an action's async cleanup, and takes its failure", async () => {
  const withCleanup = (cleanup) =>
    run(() => action((resolve) => (resolve(), cleanup)));
  let closed = false;
  await withCleanup(() => turn().then(() => (closed = true)));
  assert.ok(closed);
  assert.equal(
    await failure(withCleanup(() => turn().then(() => Promise.reject("late")))),
    "late",
  );
});

test("the clock follows fake timers, so a timeout fires under them", async () => {
  mock.timers.enable({ apis: ["setTimeout"] });
  try {
    const timedOut = failure(run(() => timeout(60_000, () => sleep(120_000))));
    await turn();
    mock.timers.tick(60_000);
    assert.equal((await timedOut).name, "TimeoutError");
  } finally {
    mock.timers.reset();
  }
});

test("a task prints as its state", async () => {
  const task = run(tick);
  assert.equal(inspect(task), "Task { <pending> }");
  await task;
  assert.equal(inspect(task), "Task { <resolved> }");
});

test("a loser does nothing more while another member is closing", async () => {
  function* slowToClose() {
    yield* ensure(turn);
    return "won";
  }
  function* late() {
    yield* tick();
    throw "too late";
  }
  assert.equal(
    await run(() => race([late(), all([late()]), slowToClose()])),
    "won",
  );
});

test("all runs the members that it was given, whatever then happens to the array", async () => {
  const members = ["a", "b", "c"].map(lift((name) => (members.pop(), name)));
  assert.deepEqual(await run(() => all(members)), ["a", "b", "c"]);
});

test("a promise in a nested group that never starts is not an unhandled rejection", async () => {
  function* cached() {
    return "cached";
  }
  assert.equal(
    await run(() => race([cached(), all([until(Promise.reject("late"))])])),
    "cached",
  );
  await turn();
});
