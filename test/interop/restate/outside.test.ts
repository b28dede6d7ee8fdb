import assert from "node:assert/strict";
import { EventEmitter } from "node:events";
import { RestatePromise } from "@restatedev/restate-sdk";
import {
  action,
  all,
  call,
  createChannel,
  createContext,
  createPipe,
  createRateLimiter,
  createSemaphore,
  createSignal,
  each,
  ensure,
  interval,
  map,
  now,
  on,
  once,
  provide,
  race,
  run,
  sleep,
  spawn,
  stream,
  until,
  useCache,
  useScope,
  useTaskMap,
  withResolvers,
} from "@espalier/core";
import { durable, step } from "@espalier/core/restate";
import { from } from "@espalier/core/stream";
import { turn } from "../../support.ts";
import { DAY } from "./programs.ts";
import { Invocation, test } from "./stand-in.ts";

const emitter = new EventEmitter();

const shared = createSemaphore(5);

const outsideWaits = {
  "a shared semaphore": () => shared.run(() => sleep(1)),
  "a promise": () => until(Promise.resolve()),
  "a promise that rejects": () => until(Promise.reject(new Error("unseen"))),
  "an async function": () => call(async () => {}),
  "a callback": () => action((resolve) => resolve()),
  "an async iterable": function* () {
    yield* (yield* stream((async function* () {})())).next();
  },
  "an event": () => once(new EventTarget(), "ready"),
  "events": () => on(new EventTarget(), "ready"),
  "an emitter": () => once(emitter, "ready"),
  "an async callback of a pipeline": () =>
    from([1]).map((item) => Promise.resolve(item)).toArray(),
  "a task outside the handler": () => run(() => sleep(1)),
  "a resolver that a timer calls": () => {
    const { operation, resolve } = withResolvers();
    setImmediate(resolve);
    return operation;
  },
};

for (const [what, wait] of Object.entries(outsideWaits)) {
  test(`waiting for ${what} fails, says to use step, and is compensated`, async () => {
    const invocation = new Invocation(function* () {
      yield* ensure(() => step("undo", () => {}));
      yield* wait();
    });
    const { message } = await invocation.finish();
    assert.match(message, /in a durable handler: .* in step\(\)/);
    assert.deepEqual(invocation.commands(), ["run undo"]);
    assert.equal(emitter.listenerCount("ready"), 0);
  });
}

test("two tasks that join each other fail", async () => {
  const { message } = await new Invocation(function* () {
    const a = yield* spawn(function* () {
      yield* sleep(1);
      yield* b;
    });
    const b = yield* spawn(() => a);
    yield* a;
  }).finish();
  assert.match(message, /^Cannot wait on join/);
});

test("a task that outside code wakes does not run, and the attempt fails with nothing written", async () => {
  const signal = createSignal();
  const invocation = new Invocation(function* listener(ctx) {
    yield* ensure(() => ctx.set("undone", true));
    const subscription = yield* signal;
    setImmediate(() => signal.send("hello"));
    yield* spawn(() => sleep(DAY));
    yield* subscription.next();
    ctx.set("heard", true);
  });
  const { retry } = await invocation.attempt({ open: true });
  assert.match(
    retry,
    /the task listener was run by something that is not in the journal.*step\(\)/,
  );
  assert.deepEqual(invocation.commands(), ["sleep"]);
});

test("a task that a callback starts does not run", async () => {
  const invocation = new Invocation(function* () {
    const scope = yield* useScope();
    setImmediate(() => void scope.run(() => step("late", () => {})));
    yield* sleep(DAY);
  });
  assert.match(
    (await invocation.attempt({ open: true })).retry,
    /not in the journal/,
  );
  assert.deepEqual(invocation.commands(), ["sleep"]);
});

test("a step has its caller's contexts and the real clock, and may wait for anything", async () => {
  const Name = createContext("name");
  const Lazy = createContext("lazy");
  const invocation = new Invocation(() =>
    provide(
      () =>
        Name.with("inner", () =>
          step("work", function* () {
            yield* until(turn());
            yield* sleep(1);
            const nested = yield* step("nested", () => Name.current());
            return [
              nested,
              yield* shared.run(() =>
                provide(() => Lazy.expect(), Lazy.lazy(() => "built"))
              ),
            ];
          })),
      Name.of("outer"),
    )
  );
  assert.deepEqual(await invocation.finish(), { value: ["inner", "built"] });
  assert.deepEqual(invocation.commands(), ["run work"]);
});

test("a step may read a lazy context that is built, and cannot be what builds it", async () => {
  const Db = createContext("db");
  const reading = (isBuilt) => () =>
    provide(function* () {
      if (isBuilt) yield* Db.expect();
      return yield* step("read", () => Db.expect());
    }, Db.lazy(() => step("open", () => "db")));
  assert.deepEqual(await new Invocation(reading(true)).finish(), {
    value: "db",
  });
  const { message } = await new Invocation(reading(false)).finish();
  assert.match(message, /^Cannot build context db from inside a step/);
  await assert.rejects(run(reading(false)), { message });
});

test("a result that cannot be recorded fails for good, and its step runs once", async () => {
  let runs = 0;
  const body = () => step("count", () => BigInt(++runs));
  const { message } = await new Invocation(body).finish();
  assert.match(
    message,
    /^Cannot record the result of the step count: .*BigInt/,
  );
  assert.equal(runs, 1);
  await assert.rejects(run(body), { message });
});

test("infinite limits on retries are no limits", async () => {
  const options = { maxRetryAttempts: Infinity, maxRetryDuration: Infinity };
  const invocation = new Invocation(() =>
    step("pay", () => Promise.reject(new Error("down")), options)
  );
  assert.deepEqual(await invocation.finish(), { retry: "down" });
});

const double = (item) => step(`double ${item}`, () => item * 2);

const features = {
  map: [() => map([1, 2, 3], double, { concurrency: 2 }), [2, 4, 6]],
  "a semaphore": [() => {
    const mutex = createSemaphore(1);
    return all([1, 2].map((item) => mutex.run(() => double(item))));
  }, [2, 4]],
  "a rate limiter": [function* () {
    const limiter = createRateLimiter({ limit: 1, per: DAY });
    yield* all([1, 2].map((item) => limiter.run(() => double(item))));
    return (yield* now()) >= DAY;
  }, true],
  "an interval": [function* () {
    let ticks = 0;
    for (const _ of yield* each(interval(DAY))) {
      if (++ticks === 3) break;
      yield* each.next();
    }
    return Math.floor((yield* now()) / DAY);
  }, 3],
  "a channel and a pipe": [function* () {
    const [channel, pipe] = [createChannel(), createPipe(1)];
    const subscription = yield* channel;
    yield* spawn(function* () {
      yield* channel.send(yield* double(1));
      yield* pipe.send(yield* double(2));
    });
    return [
      (yield* subscription.next()).value,
      (yield* (yield* pipe).next()).value,
    ];
  }, [2, 4]],
  "a task map and a cache": [function* () {
    const [tasks, cache] = [yield* useTaskMap(), yield* useCache(double)];
    tasks.run("key", () => sleep(DAY));
    return yield* tasks.run("key", () => all([cache.get(4), cache.get(4)]));
  }, [8, 8]],
  "a pipeline": [(ctx) =>
    from([1, 2, 3]).map(double, { concurrency: 2 })
      .map((item) => ctx.run(() => item + 1))
      .batch({ size: 2, within: DAY }).toArray(), [[3, 5], [7]]],
  "Restate's settled promises": [(ctx) =>
    race([
      until(
        RestatePromise.race([
          RestatePromise.resolve("at once"),
          ctx.sleep(DAY),
        ]),
      ),
      sleep(DAY),
    ]), "at once"],
};

for (const [what, [body, value]] of Object.entries(features)) {
  test(`${what} works in a handler that is suspended at every wait`, async () => {
    assert.deepEqual(await new Invocation(body).finish(), { value });
  });
}

test("misuse of durable names its cause", async () => {
  const inner = durable(function* () {});
  assert.throws(
    () => durable(async () => {}),
    /Cannot make a durable handler of/,
  );
  assert.throws(() => inner(), /give the generator function to runTest/);
  assert.throws(
    () => inner({ cancellation: () => Promise.resolve() }),
    /two copies of @restatedev/,
  );
  const { message } = await new Invocation((ctx) => until(inner(ctx))).finish();
  assert.match(message, /Cannot call one durable handler from inside another/);
});
