import assert from "node:assert/strict";
import { test } from "node:test";
import v8 from "node:v8";
import vm from "node:vm";
import {
  action,
  all,
  createQueue,
  race,
  resource,
  run,
  sleep,
  spawn,
  suspend,
  until,
  useScope,
  withResolvers,
} from "@espalier/core";
import { gate, pass, turn } from "../support.ts";

v8.setFlagsFromString("--expose-gc");
const collect = globalThis.Bun
  ? () => globalThis.Bun.gc(true)
  : vm.runInNewContext("gc");

const promise = gate(),
  queue = createQueue(),
  resolvers = withResolvers(),
  callbacks = [];
const waits = {
  "its parent": suspend,
  "a pending promise": promise.wait,
  "a queue": queue.next,
  "withResolvers": () => resolvers.operation,
  "a timer": () => sleep(60_000),
  "a callback": () => action((resolve) => void callbacks.push(resolve)),
  "a race": () => race([promise.wait(), all([queue.next()])]),
  "a resource": () => resource(promise.wait),
};

for (const [holder, wait] of Object.entries(waits)) {
  test(`neither ${holder} nor its own handle keeps a halted task alive`, async () => {
    const payloads = [], handles = [];
    function* hold(payload) {
      yield* wait();
      return payload;
    }
    function* cycle(options) {
      const payload = {};
      payloads.push(new WeakRef(payload));
      const task = yield* spawn(() => hold(payload), options);
      handles.push(task);
      yield* pass();
      yield* task.halt();
    }
    const kept = await run(function* () {
      for (let n = 0; n < 50; n++) yield* cycle({ priority: n % 2 });
      for (let n = 0; n < 3; n++) yield* until(turn().then(() => collect()));
      return payloads.filter((payload) => payload.deref()).length;
    });
    // The engine may still hold the last one in a register.
    assert.ok(kept <= 1, `${kept} of ${handles.length} kept`);
  });
}

test("racing one long-lived promise in a loop subscribes to it once", async () => {
  let subscriptions = 0, open;
  const shutdown = { then: (resolve) => (subscriptions++, open = resolve) };
  const task = run(function* () {
    for (let n = 0; n < 100; n++) yield* race([until(shutdown), pass()]);
    yield* until(turn());
    open("stop");
    return [yield* until(shutdown), subscriptions];
  });
  assert.deepEqual(await task, ["stop", 1]);
});

test("what a task kept in a scope does not keep that task's result", async () => {
  const results = [];
  const kept = await run(function* () {
    const scope = yield* useScope();
    function* visitor() {
      yield* useScope();
      yield* scope.keep(() => spawn(suspend));
      const result = {};
      results.push(new WeakRef(result));
      return result;
    }
    for (let n = 0; n < 50; n++) yield* yield* spawn(visitor);
    for (let n = 0; n < 3; n++) yield* until(turn().then(() => collect()));
    return results.filter((result) => result.deref()).length;
  });
  assert.ok(kept <= 1, `${kept} kept`);
});
