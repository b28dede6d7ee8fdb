import assert from "node:assert/strict";
import { describe, it } from "node:test";
import {
  all,
  createRateLimiter,
  createScope,
  createSemaphore,
  now,
  run,
  sleep,
  spawn,
  suspend,
  useScope,
} from "@espalier/core";
import { runTest } from "@espalier/core/testing";
import { onClock } from "../support.ts";
import {
  after,
  closeSlowly,
  inAnyOrder,
  raise,
  thrown,
  virtually,
} from "./support.ts";

/** When each of some callers, arriving at these times, gets to start. */
function starts(limit, arrivals, duration = 0) {
  return all(arrivals.map(function* (arrival) {
    yield* sleep(arrival);
    return yield* limit.run(function* () {
      return yield* after(duration, yield* now());
    });
  }));
}

describe("a semaphore", () => {
  inAnyOrder(
    "runs as many as it has permits, in order of arrival",
    function* () {
      const times = yield* starts(createSemaphore(2), [0, 1, 4, 3, 2], 10);
      assert.deepEqual(times, [0, 1, 20, 11, 10]);
    },
  );

  virtually("has no limit at Infinity", function* () {
    const times = yield* starts(createSemaphore(Infinity), [0, 0, 0], 10);
    assert.deepEqual(times, [0, 0, 0]);
  });

  inAnyOrder(
    "does not let a holder that comes straight back overtake",
    function* () {
      const lock = createSemaphore(1);
      const waiter = yield* spawn(() => starts(lock, [1], 10));
      yield* lock.run(() => sleep(5));
      assert.deepEqual([yield* lock.run(now), yield* waiter], [15, [5]]);
    },
  );

  virtually("gets its permit back after a failure", function* () {
    const lock = createSemaphore(1);
    assert.equal(yield* thrown(lock.run(raise("failed"))), "failed");
    assert.deepEqual(yield* starts(lock, [0, 1], 10), [0, 10]);
  });

  inAnyOrder(
    "gets a halted holder's permit back only after its cleanup",
    function* () {
      const lock = createSemaphore(1);
      const holder = yield* spawn(() =>
        lock.run(function* () {
          yield* closeSlowly(10);
          yield* suspend();
        })
      );
      yield* sleep(1);
      holder.halt();
      assert.equal(yield* lock.run(now), 11);
    },
  );

  virtually(
    "loses and gains no permit when a waiter is halted, even as it is granted",
    function* () {
      for (const granted of [false, true]) {
        const lock = createSemaphore(1);
        const start = yield* now();
        const waiter = yield* spawn(() => lock.run(raise("started")));
        const later = yield* spawn(() => starts(lock, [1, 2], 10));
        yield* lock.run(function* () {
          yield* sleep(5);
          if (!granted) yield* waiter.halt();
        });
        yield* waiter.halt();
        assert.deepEqual(yield* later, [start + 5, start + 15]);
      }
    },
  );

  it("serves a long line, of which every other waiter leaves", async () => {
    const served = [];
    await run(function* () {
      const lock = createSemaphore(1);
      const tasks = [];
      const scope = yield* useScope();
      yield* lock.run(function* () {
        for (let index = 0; index < 20_000; index++) {
          tasks.push(
            scope.run(() => lock.run(() => (served.push(index), now()))),
          );
        }
        tasks.forEach((task, index) => index % 2 === 0 && task.halt());
      });
      yield* tasks.at(-1);
    });
    assert.deepEqual(
      served,
      Array.from({ length: 10_000 }, (_, i) => 2 * i + 1),
    );
  });
});

describe("a rate limiter", () => {
  inAnyOrder(
    "slides its window, and starts each as early as that allows",
    function* () {
      const limiter = createRateLimiter({ limit: 2, per: 100 });
      const times = yield* starts(
        limiter,
        [0, 90, 91, 92, 93, 500, 501, 502],
        1000,
      );
      assert.deepEqual(times, [0, 90, 100, 190, 200, 500, 501, 600]);
    },
  );

  virtually("agrees with the definition for irregular arrivals", function* () {
    for (const limit of [1, 3, 7]) {
      const start = yield* now();
      const arrivals = Array.from({ length: 60 }, (_, i) => (i * i * 37) % 1009)
        .sort((a, b) => a - b);
      const expected = [];
      for (const arrival of arrivals) {
        expected.push(
          Math.max(start + arrival, (expected.at(-limit) ?? -Infinity) + 64),
        );
      }
      const limiter = createRateLimiter({ limit, per: 64 });
      assert.deepEqual(yield* starts(limiter, arrivals), expected);
    }
  });

  virtually("counts a start that fails", function* () {
    const limiter = createRateLimiter({ limit: 1, per: 100 });
    yield* thrown(limiter.run(raise("failed")));
    assert.equal(yield* limiter.run(now), 100);
  });

  virtually(
    "gives a halted waiter's start to the next, wherever it stood",
    function* () {
      const limiter = createRateLimiter({ limit: 1, per: 100 });
      yield* limiter.run(now);
      const tasks = [];
      for (let i = 0; i < 4; i++) {
        tasks.push(
          yield* spawn(() => limiter.run(now)),
        );
      }
      yield* sleep(50);
      yield* tasks[2].halt();
      yield* tasks[0].halt();
      assert.deepEqual(yield* all([tasks[1], tasks[3]]), [100, 200]);
    },
  );

  virtually(
    "uses up nothing for a waiter that is halted as its time comes",
    function* () {
      const limiter = createRateLimiter({ limit: 1, per: 100 });
      const scope = createScope(yield* useScope());
      yield* limiter.run(now);
      const waiter = scope.run(() => limiter.run(raise("started")));
      scope.pause();
      yield* sleep(101);
      yield* waiter.halt();
      assert.equal(yield* limiter.run(now), 101);
    },
  );

  virtually("counts a late start from when it really started", function* () {
    const limiter = createRateLimiter({ limit: 1, per: 100 });
    const scope = createScope(yield* useScope());
    yield* limiter.run(now);
    const late = scope.run(() => limiter.run(now));
    scope.pause();
    yield* sleep(170);
    scope.resume();
    assert.deepEqual([yield* late, yield* limiter.run(now)], [170, 270]);
  });

  it("holds when the host's timers fire early", async () => {
    const { setTimeout } = globalThis;
    globalThis.setTimeout = (callback, delay) =>
      setTimeout(callback, Math.max(delay - 1, 0));
    const limiter = createRateLimiter({ limit: 2, per: 10 });
    const times = [];
    const start = () =>
      limiter.run(() => (times.push(performance.now()), now()));
    try {
      await run(() => all(Array.from({ length: 8 }, start)));
    } finally {
      globalThis.setTimeout = setTimeout;
    }
    assert.equal(times.length, 8);
    for (let i = 2; i < 8; i++) assert.ok(times[i] >= times[i - 2] + 10);
  });
});

describe("a rate limiter that is used on several clocks", () => {
  it("carries no times from one test to the next", async () => {
    const limiter = createRateLimiter({ limit: 1, per: 10 });
    await runTest(() => sleepThen(5, () => limiter.run(now)));
    assert.equal(await runTest(() => limiter.run(now)), 0);
  });

  it("forgets the times of a fake clock that has been removed", async () => {
    const limiter = createRateLimiter({ limit: 1, per: 10 });
    await onClock(3_600_000, () => run(() => limiter.run(now)));
    let started = false;
    const task = run(() => limiter.run(() => now(started = true)));
    assert.ok(started);
    await task;
  });

  function* sleepThen(duration, operation) {
    yield* sleep(duration);
    return yield* operation();
  }
});
