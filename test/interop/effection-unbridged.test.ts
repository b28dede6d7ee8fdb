import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { test } from "node:test";
import * as espalier from "@espalier/core";
import { fromEffection, toEffection } from "@espalier/core/effection";
import * as effection from "effection";
import { turn } from "../support.ts";

/** One use of each export of `lib`. Each ends with 1, and counts what it has running in `live`. */
function uses(lib, live) {
  function* busy() {
    live.count++;
    try {
      yield* lib.suspend();
    } finally {
      live.count--;
    }
  }
  const one = () => lib.call(() => Promise.resolve(1));
  const then = function* (operation) {
    yield* operation;
    return 1;
  };
  const first = function* (stream, feed = () => {}) {
    const subscription = yield* stream;
    feed();
    return yield* then(subscription.next());
  };
  const ones = async function* () {
    yield 1;
  };
  const ping = () => live.target.dispatchEvent(new Event("ping"));
  const answer = function* (result) {
    return yield {
      description: "answer",
      enter: (resolve) => (resolve(result), (exited) => exited(lib.Ok())),
    };
  };
  return {
    Ok: () => answer(lib.Ok(1)),
    *Err() {
      try {
        yield* answer(lib.Err(new Error("1")));
      } catch (error) {
        return Number(error.message);
      }
    },
    unbox: () => lib.call(() => lib.unbox(lib.Ok(1))),
    SignalQueueFactory: () => then(lib.SignalQueueFactory.expect()),
    action: () =>
      lib.action((resolve) => {
        live.count++;
        queueMicrotask(() => resolve(1));
        return () => live.count--;
      }),
    all: () => then(lib.all([one(), one()])),
    allSettled: () => then(lib.allSettled([one()])),
    call: one,
    createChannel: () => then(lib.createChannel()),
    createContext: () =>
      lib.createContext("n").with(1, () => lib.createContext("n").expect()),
    createQueue() {
      const queue = lib.createQueue();
      queueMicrotask(queue.close);
      return then(queue.next());
    },
    *createScope() {
      const [scope, destroy] = lib.createScope(yield* lib.useScope());
      scope.run(busy);
      return yield* then(destroy());
    },
    createSignal() {
      const signal = lib.createSignal();
      return first(signal, signal.close);
    },
    *each() {
      for (const _ of yield* lib.each(lib.stream(ones()))) {
        yield* lib.each.next();
      }
      return 1;
    },
    ensure: () => then(lib.ensure(() => {})),
    exit: () => lib.exit(0),
    global: () => lib.global.run(one),
    interval: () => first(lib.interval(1)),
    lift: lib.lift(() => 1),
    on: () => first(lib.on(live.target, "ping"), ping),
    once:
      () => (turn().then(ping),
        lib.call(() => then(lib.once(live.target, "ping")))),
    race: () => lib.race([busy(), one()]),
    resource: () =>
      lib.resource(function* (provide) {
        yield* lib.spawn(busy);
        yield* provide(1);
      }),
    run: () => lib.run(one),
    scoped: () => lib.scoped(one),
    sleep: () => then(lib.sleep(1)),
    *spawn() {
      yield* lib.spawn(busy);
      return yield* yield* lib.spawn(one);
    },
    stream: () => first(lib.stream(ones())),
    subscribe: () => then(lib.subscribe(ones()).next()),
    *suspend() {
      yield* (yield* lib.useScope()).spawn(busy);
      return yield* one();
    },
    until: () => lib.until(Promise.resolve(1)),
    useAbortSignal: () => then(lib.useAbortSignal()),
    useScope: () => then(lib.useScope()),
    using: () => then(lib.using({ [Symbol.dispose]() {} })),
    withResolvers() {
      const { operation, resolve } = lib.withResolvers();
      queueMicrotask(() => resolve(1));
      return operation;
    },
  };
}

const names = Object.keys(uses(effection, {}));

test("every export of Effection is tried, but main, which is no operation", () => {
  assert.deepEqual([...names, "main"].sort(), Object.keys(effection).sort());
});

const settings = {
  "Effection's operations in our tasks": [
    effection,
    espalier.run,
    /fromEffection\(\)/,
  ],
  "our operations under Effection": [
    espalier,
    effection.run,
    /toEffection\(\)/,
  ],
  "our operations inside fromEffection": [
    espalier,
    (body) => espalier.run(() => fromEffection(body)),
    /toEffection\(\)/,
  ],
  "Effection's operations inside toEffection": [
    effection,
    (body) => effection.run(() => toEffection(body)),
    /fromEffection\(\)/,
  ],
};
for (const [setting, [lib, run, bridge]] of Object.entries(settings)) {
  test(`${setting} work or name the bridge, and leave nothing running`, async () => {
    for (const name of names) {
      const live = { count: 0, target: new EventTarget() };
      await run(uses(lib, live)[name]).then(
        (value) => assert.equal(value, 1, name),
        (error) =>
          assert.match(error.message, bridge, `${name}: ${error.message}`),
      );
      const listeners = getEventListeners(live.target, "ping").length;
      assert.deepEqual([name, live.count, listeners], [name, 0, 0]);
    }
  });
}

test("a bridge that is crossed the wrong way works or names the other", async () => {
  assert.equal(
    await espalier.run(() => toEffection(espalier.call(() => 1))),
    1,
  );
  await assert.rejects(
    effection.run(() => fromEffection(effection.sleep(1))),
    /toEffection\(\)/,
  );
});

test("Effection's action rejects with the very value in our tasks", async () => {
  const rejecting = effection.action((_, reject) => (reject("text"), () => {}));
  await assert.rejects(
    espalier.run(() => rejecting),
    (error) => error === "text",
  );
});

test("an iterable of data in place of an operation is named, though it has no throw method", async () => {
  const task = espalier.run(function* () {
    yield* [1, 2];
  });
  await assert.rejects(
    task,
    /wrap an iterable of data in an object, received 1/,
  );
});
