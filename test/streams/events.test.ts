import assert from "node:assert/strict";
import { EventEmitter, getEventListeners } from "node:events";
import { test } from "node:test";
import {
  causes,
  each,
  on,
  once,
  race,
  run,
  scoped,
  sleep,
  spawn,
} from "@espalier/core";
import { runTest } from "@espalier/core/testing";
import { failure, pass } from "../support.ts";
import { collect } from "./support.ts";

const listeners = (target) => getEventListeners(target, "ping").length;
function ping(target) {
  const event = new Event("ping");
  target.dispatchEvent(event);
  return event;
}

test("on() queues events in order, and listens only while subscribed", async () => {
  const target = new EventTarget(), pings = on(target, "ping");
  assert.equal(listeners(target), 0);
  await run(function* () {
    yield* scoped(function* () {
      const subscription = yield* pings;
      for (const event of [ping(target), ping(target)]) {
        assert.equal((yield* subscription.next()).value, event);
      }
    });
    assert.equal(listeners(target), 0);
  });
});

test("the listener is gone on the line after a loop or a once()", async () => {
  const target = new EventTarget();
  await run(function* () {
    yield* spawn(() => pass(ping(target)));
    for (const _ of yield* each(on(target, "ping"))) break;
    assert.equal(listeners(target), 0);
    const sender = yield* spawn(function* () {
      return ping(target);
    });
    assert.equal(yield* once(target, "ping"), yield* sender);
    assert.equal(listeners(target), 0);
    yield* race([once(target, "ping"), pass()]);
    assert.equal(listeners(target), 0);
  });
});

test("a task can cancel the event that wakes it", async () => {
  const target = new EventTarget();
  const task = run(function* () {
    (yield* once(target, "ping")).preventDefault();
  });
  assert.equal(
    target.dispatchEvent(new Event("ping", { cancelable: true })),
    false,
  );
  await task;
});

test("a bad target or name is refused", () => {
  for (const listen of [on, once]) {
    assert.throws(() => listen({}, "ping"), /EventTarget or an EventEmitter/);
    assert.throws(() => listen(new EventEmitter(), 1), /string or a symbol/);
    assert.throws(() => listen(null, "ping"), /received null/);
    assert.throws(() => listen(new EventTarget()), /name must be a string/);
  }
});

test("listening does not hold a virtual clock still", async () => {
  const target = new EventTarget();
  await runTest(() =>
    race([once(target, "ping"), each(on(target, "ping")), sleep(1e9)])
  );
  assert.equal(listeners(target), 0);
});

const boom = new Error("boom");

test("an emitter's events come as arguments, and then its error", async () => {
  const emitter = new EventEmitter(), name = Symbol("ping"), seen = [];
  const task = run(function* () {
    const pings = yield* on(emitter, name);
    emitter.emit(name, 1, 2);
    emitter.emit(name);
    emitter.emit("error", boom);
    emitter.emit(name, 3);
    try {
      yield* collect(pings, seen);
    } catch (error) {
      return error;
    }
  });
  assert.deepEqual([await task, seen], [boom, [[1, 2], []]]);
  assert.deepEqual(emitter.eventNames(), []);
});

test("an emitter's errors that nobody read fail the scope", async () => {
  const emitter = new EventEmitter(), second = new Error("second");
  const task = run(function* () {
    yield* on(emitter, "ping");
    emitter.emit("error", boom);
    emitter.emit("error", second);
  });
  assert.deepEqual(causes(await failure(task)), [boom, second]);
});

test("once() on an emitter gives the arguments or the error, and leaves no listener", async () => {
  const emitter = new EventEmitter();
  const heard = run(() => once(emitter, "ping"));
  emitter.emit("ping", 1, 2);
  const failed = failure(run(() => once(emitter, "ping")));
  emitter.emit("error", boom);
  await runTest(() => race([once(emitter, "ping"), sleep(1e9)]));
  assert.deepEqual([await heard, await failed], [[1, 2], boom]);
  assert.deepEqual(emitter.eventNames(), []);
});

test("once() does not swallow an error that follows its event", async () => {
  const emitter = new EventEmitter();
  const heard = run(() => once(emitter, "ping"));
  await run(function* () {
    emitter.emit("ping");
    assert.throws(() => emitter.emit("error", boom), boom);
  });
  assert.deepEqual(await heard, []);
});

test('"error" is an event like any other when it is the one asked for', async () => {
  const emitter = new EventEmitter(), seen = [];
  const heard = run(() => once(emitter, "error"));
  const loop = run(() => collect(on(emitter, "error"), seen));
  emitter.emit("error", boom);
  emitter.emit("error", boom);
  await loop.halt();
  assert.deepEqual([await heard, seen], [[boom], [[boom], [boom]]]);
});

test("what is both an emitter and a target is a target", async () => {
  const { on: add, removeListener } = EventEmitter.prototype;
  const both = Object.assign(new EventTarget(), { on: add, removeListener });
  const heard = run(() => once(both, "ping"));
  assert.equal(ping(both), await heard);
});
