// A loop that is waiting on a queue or on an async iterable has no boundary around that wait.
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  call,
  createContext,
  createPipe,
  createQueue,
  createScope,
  each,
  global,
  resource,
  run,
  spawn,
  stream,
  subscribe,
  suspend,
  useScope,
  withResolvers,
} from "@espalier/core";
import { failure, turn } from "../support.ts";
import { collect } from "./support.ts";

const boom = new Error("boom");

/** A stream over `subscription`, with a background task that fails when `fail` is called. */
function fragile(subscription) {
  const { operation, reject } = withResolvers();
  const source = resource(function* (provide) {
    yield* spawn(() => operation);
    yield* provide(subscription);
  });
  return { source, fail: () => reject(boom) };
}

test("a failure behind a waiting loop is thrown at it, and the loop leaves the queue's line", async () => {
  const queue = createQueue(), seen = [];
  const { source, fail } = fragile(queue);
  failure(run(() => collect(source, seen))).then((error) => seen.push(error));
  queue.add(1);
  fail();
  await turn();
  assert.deepEqual(seen, [1, boom]);
  queue.add(2);
  assert.equal((await run(queue.next)).value, 2);
});

test("a loop that is halted as its item arrives leaves the item in the queue", async () => {
  const queue = createQueue(), seen = [];
  const task = run(() => collect(queue, seen));
  queue.add(1);
  await run(function* () {
    queue.add(2);
    yield* task.halt();
  });
  assert.deepEqual([seen, (await run(queue.next)).value], [[1], 2]);
});

test("a subscription that wraps a queue is asked once for each item, whatever it gives", async () => {
  const queue = createQueue(), seen = [];
  function* extra() {
    return { done: false, value: "extra" };
  }
  let asked = 0;
  const next = () => ++asked === 3 ? extra() : queue.next();
  const task = run(() => collect({ next }, seen));
  for (const item of [1, 2, 3]) queue.add(item);
  queue.close();
  await task;
  assert.deepEqual([seen, asked], [[1, 2, "extra", 3], 5]);
});

test("a loop calls a `next` that is replaced while it runs, as by a spy", async () => {
  const filled = (sink, add) => {
    run(function* () {
      for (const item of [1, 2, 3, 4]) yield* call(add, item);
      sink.close();
    });
    return sink;
  };
  const queue = createQueue(), pipe = createPipe(8);
  const subscriptions = [
    filled(queue, queue.add),
    filled(pipe, pipe.send),
    subscribe((async function* () {
      yield* [1, 2, 3, 4];
    })()),
  ];
  for (const subscription of subscriptions) {
    const { next } = subscription, log = [];
    await run(function* () {
      for (const item of yield* each(subscription)) {
        log.push(item);
        if (item === 2) subscription.next = () => (log.push("asked"), next());
        yield* each.next();
      }
    });
    assert.deepEqual(log, [1, 2, "asked", 3, "asked", 4, "asked"]);
  }
});

test("a paused loop gets neither an item nor a failure until it is resumed", async () => {
  const [scope, destroy] = createScope(global);
  const pending = [], log = [];
  const iterator = { next: () => new Promise((give) => pending.push(give)) };
  let fail;
  const source = resource(function* (provide) {
    const inner = yield* useScope();
    fail = () =>
      inner.run(function* () {
        throw boom;
      });
    yield* provide(yield* stream({ [Symbol.asyncIterator]: () => iterator }));
  });
  const task = scope.run(function* () {
    try {
      yield* collect(source, log);
    } catch (error) {
      log.push(error);
    }
  });
  pending.shift()({ done: false, value: 1 });
  await turn();
  scope.pause();
  pending.shift()({ done: false, value: 2 });
  await turn();
  fail();
  await turn();
  assert.deepEqual(log, [1]);
  scope.resume();
  await task;
  assert.deepEqual(log, [1, boom]);
  await destroy();
});

test("a wait that a hand-written iterator dropped does not wake its ended task", async () => {
  const queue = createQueue();
  const { source, fail } = fragile(queue);
  queue.add(1);
  const task = run(function* () {
    for (const _ of yield* each(source)) {
      const dropping = {
        [Symbol.iterator]() {
          const step = each.next()[Symbol.iterator]();
          return { next: () => step.next() };
        },
      };
      const child = yield* spawn(() => dropping);
      yield* yield* spawn(function* () {});
      yield* child.halt();
      yield* suspend();
    }
  });
  assert.doesNotThrow(fail);
  await assert.rejects(task.halt(), boom);
  await failure(task);
});

const Origin = createContext("origin");
const readers = {
  "an async iterator": (next) => ({
    *[Symbol.iterator]() {
      const iterator = { next: () => Promise.resolve(next()) };
      return yield* stream({ [Symbol.asyncIterator]: () => iterator });
    },
  }),
  "a subscription over a queue": (next, isFull) => ({
    *[Symbol.iterator]() {
      const queue = createQueue();
      const add = () => queue.add(0);
      if (isFull) [1, 2, 3].forEach(add);
      return {
        next: () => (next(), isFull || queueMicrotask(add), queue.next()),
      };
    },
  }),
  "a subscription over a full queue": (next) =>
    readers["a subscription over a queue"](next, true),
};
for (const [name, reader] of Object.entries(readers)) {
  test(`${name} sees the stream's contexts at every read, and the loop its own`, async () => {
    const seen = [];
    const source = {
      *[Symbol.iterator]() {
        yield* Origin.set("stream");
        return yield* reader(() => ({ value: seen.push(Origin.current()) }));
      },
    };
    await run(function* () {
      yield* Origin.set("loop");
      for (const _ of yield* each(source)) {
        assert.equal(Origin.current(), "loop");
        if (seen.length === 3) break;
        yield* Origin.with("body", () => each.next());
      }
    });
    assert.deepEqual(seen, ["stream", "stream", "stream"]);
  });
}
