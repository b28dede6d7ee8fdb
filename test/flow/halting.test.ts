import assert from "node:assert/strict";
import { describe, it } from "node:test";
import {
  backoff,
  causes,
  createContext,
  createRateLimiter,
  createSemaphore,
  ensure,
  map,
  now,
  recover,
  retry,
  run,
  sleep,
  spawn,
  suspend,
  timeout,
  TimeoutError,
  useSupervisor,
  withSignal,
} from "@espalier/core";
import {
  after,
  closeSlowly,
  failAfter,
  inAnyOrder,
  raise,
  thrown,
  virtually,
} from "./support.ts";

const wrappers = {
  timeout: (body) => timeout(20, body),
  withSignal: (body) => withSignal(new AbortController().signal, body),
  retry: (body) => retry(body, { attempts: 3, when: () => false }),
  recover: (body) => recover(body, RangeError, () => assert.fail("handled")),
  *map(body) {
    return (yield* map([1], body, { concurrency: 1 }))[0];
  },
  semaphore: (body) => createSemaphore(1).run(body),
  "rate limiter": (body) => createRateLimiter({ limit: 1, per: 5 }).run(body),
};

for (const [name, wrap] of Object.entries(wrappers)) {
  describe(`${name}, like every wrapper,`, () => {
    inAnyOrder("closes its work before it returns", function* () {
      const log = [];
      const result = yield* wrap(function* () {
        yield* closeSlowly(50, () => log.push("closed"));
        yield* spawn(suspend);
        return "value";
      });
      assert.deepEqual([result, log], ["value", ["closed"]]);
    });

    virtually("throws the very value that was thrown", function* () {
      for (const error of [null, undefined, Object.create(null), Symbol()]) {
        assert.equal(yield* thrown(wrap(() => failAfter(1, error))), error);
      }
    });

    virtually("throws a child's crash at the call", function* () {
      const error = yield* thrown(wrap(function* () {
        yield* spawn(() => failAfter(1, "crash"));
        yield* suspend();
      }));
      assert.equal(error, "crash");
    });

    virtually("passes contexts in, and lets none out", function* () {
      const Name = createContext("name");
      yield* Name.set("outer");
      const seen = yield* wrap(function* () {
        const name = yield* Name.expect();
        yield* Name.set("inner");
        return name;
      });
      assert.deepEqual([seen, yield* Name.expect()], ["outer", "outer"]);
    });

    virtually("starts nothing in a task that is already halted", function* () {
      const task = yield* spawn(function* () {
        task.halt();
        yield* wrap(() => assert.fail("started"));
        assert.fail("went on");
      });
      assert.equal((yield* thrown(task)).name, "HaltError");
    });

    inAnyOrder("runs only cleanup after a halt, inner first", function* () {
      const log = [];
      const task = yield* spawn(function* () {
        try {
          yield* wrap(function* () {
            log.push("started");
            yield* closeSlowly(50, () => log.push("inner"));
            yield* suspend();
          });
          log.push("went on");
        } catch {
          log.push("caught");
        } finally {
          log.push("outer");
        }
      });
      yield* sleep(5);
      yield* task.halt();
      assert.deepEqual(log, ["started", "inner", "outer"]);
      assert.equal(yield* now(), 55);
    });

    virtually(
      "finishes a cleanup that a halt meets, and keeps its error",
      function* () {
        const task = yield* spawn(() =>
          wrap(() => closeSlowly(50, raise("cleanup")))
        );
        yield* sleep(5);
        assert.equal(yield* thrown(task.halt()), "cleanup");
        assert.equal(yield* now(), 50);
      },
    );

    virtually("works inside cleanup", function* () {
      let result;
      const task = yield* spawn(function* () {
        try {
          yield* suspend();
        } finally {
          result = yield* wrap(() => after(5, "done"));
        }
      });
      yield* sleep(1);
      yield* task.halt();
      assert.equal(result, "done");
    });

    virtually("names the mistake in what is not an operation", function* () {
      assert.match((yield* thrown(wrap(() => 7))).message, /received 7/);
    });
  });
}

describe("flow operations", () => {
  virtually("can be run again", function* () {
    for (const [name, wrap] of Object.entries(wrappers)) {
      let runs = 0;
      const body = () => after(1, ++runs);
      const operation = name === "map"
        ? map([1], body, { concurrency: 1 })
        : wrap(body);
      yield* operation;
      yield* operation;
      assert.equal(runs, 2, name);
    }
  });

  inAnyOrder(
    "nest: a retry around a timeout around a rate limit",
    function* () {
      const limiter = createRateLimiter({ limit: 1, per: 100 });
      const errors = [];
      yield* limiter.run(now);
      const started = yield* retry(() => timeout(30, () => limiter.run(now)), {
        attempts: 5,
        backoff: backoff.constant(10),
        when: (error) => errors.push(error instanceof TimeoutError) > 0,
      });
      assert.deepEqual([started, errors], [100, [true, true]]);
    },
  );

  virtually("can put a time limit on cleanup", function* () {
    const task = yield* spawn(function* () {
      yield* ensure(() => timeout(10, suspend));
      yield* suspend();
    });
    yield* sleep(1);
    const [error, ...others] = causes(yield* thrown(task.halt()));
    assert.ok(error instanceof TimeoutError);
    assert.deepEqual([others, yield* now()], [[], 11]);
  });

  it("leave no host timer behind", async () => {
    const { setTimeout, clearTimeout } = globalThis;
    const pending = new Set();
    globalThis.setTimeout = () => {
      const timer = {};
      pending.add(timer);
      return timer;
    };
    globalThis.clearTimeout = (timer) => pending.delete(timer);
    try {
      const limiter = createRateLimiter({ limit: 1, per: 60_000 });
      const task = run(function* () {
        yield* useSupervisor(assert.fail);
        yield* timeout(60_000, () => limiter.run(now));
        yield* spawn(() => timeout(60_000, suspend));
        yield* spawn(() => limiter.run(now));
        yield* retry(raise("no"), {
          attempts: 2,
          backoff: backoff.constant(60_000),
        });
      });
      await new Promise(setImmediate);
      await new Promise(setImmediate);
      assert.equal(pending.size, 3);
      await task.halt();
      assert.equal(pending.size, 0);
    } finally {
      Object.assign(globalThis, { setTimeout, clearTimeout });
    }
  });
});
