import assert from "node:assert/strict";
import { EventEmitter, getEventListeners } from "node:events";
import { test } from "node:test";
import {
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
import { pass } from "../support.ts";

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
    assert.throws(
      () => listen(new EventEmitter(), "ping"),
      /for an EventEmitter/,
    );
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
