import assert from "node:assert/strict";
import { describe, it } from "node:test";
import {
  all,
  backoff,
  causes,
  createContext,
  createEffect,
  createPipe,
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
import { atEveryWait } from "../testing/support.ts";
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

    atEveryWait("runs only cleanup after a halt, inner first", function* () {
      const log = [];
      const outcomes = [
        "outer",
        "started, inner, outer",
        "started, worked, inner, outer",
        "started, worked, inner, went on, outer",
      ];
      yield* ensure(() =>
        assert.ok(outcomes.includes(log.join(", ")), log.join())
      );
      try {
        yield* wrap(function* () {
          log.push("started");
          yield* closeSlowly(50, () => log.push("inner"));
          yield* sleep(5);
          log.push("worked");
        });
        log.push("went on");
      } catch {
        log.push("caught");
      } finally {
        log.push("outer");
      }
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

describe("wherever a halt or a failure lands,", () => {
  const work = createEffect("work", () => sleep(10));
  const options = { failures: [work], latency: true, runs: 100 };

  atEveryWait("a semaphore keeps its limit and its permits", function* () {
    const semaphore = createSemaphore(2);
    let running = 0;
    const job = () =>
      semaphore.run(function* () {
        yield* ensure(() => void running--);
        assert.ok(++running <= 2);
        yield* work();
      });
    yield* ensure(() => semaphore.run(() => semaphore.run(now)));
    yield* all([job(), job(), job()]);
  }, options);

  atEveryWait(
    "a rate limiter keeps its pace, and serves the next",
    function* () {
      const limiter = createRateLimiter({ limit: 1, per: 25 });
      let last = -Infinity;
      function* start() {
        const time = yield* now();
        assert.ok(time - last >= 25);
        last = time;
      }
      const job = () =>
        limiter.run(function* () {
          yield* start();
          yield* work();
        });
      yield* ensure(() => limiter.run(start));
      yield* all([job(), job(), job()]);
    },
    options,
  );

  for (const capacity of [0, 1]) {
    atEveryWait(
      `a pipe of ${capacity} loses and repeats no item`,
      function* () {
        const pipe = createPipe(capacity);
        const received = [];
        let sent = 0;
        function* receive() {
          for (let next; !(next = yield* pipe.next()).done;) {
            received.push(next.value);
            yield* sleep(5);
          }
        }
        yield* ensure(function* () {
          pipe.close();
          yield* receive();
          assert.deepEqual(received, [0, 1, 2].slice(0, received.length));
          // The item of a send that was halted as it ended has gone in.
          assert.ok([sent, sent + 1].includes(received.length));
        });
        yield* all([
          (function* () {
            for (; sent < 3; sent++) yield* pipe.send(sent);
            pipe.close();
          })(),
          receive(),
          receive(),
        ]);
      },
      { runs: 100 },
    );
  }

  atEveryWait("map closes each item that it started", function* () {
    const open = new Set();
    yield* ensure(() => assert.equal(open.size, 0));
    yield* map([1, 2, 3], function* (item) {
      assert.ok(open.add(item).size <= 2);
      yield* closeSlowly(5, () => open.delete(item));
      yield* work();
    }, { concurrency: 2 });
  }, options);

  atEveryWait("attempts under a timeout never overlap", function* () {
    let open = 0;
    yield* ensure(() => assert.equal(open, 0));
    function* attempt() {
      assert.equal(++open, 1);
      yield* closeSlowly(5, () => open--);
      yield* work();
    }
    const attempts = () =>
      retry(() => timeout(15, attempt), {
        attempts: 3,
        backoff: backoff.constant(1),
      });
    yield* recover(attempts, TimeoutError, () => {});
  }, options);
});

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
