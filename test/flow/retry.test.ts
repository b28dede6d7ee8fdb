import assert from "node:assert/strict";
import { describe, it } from "node:test";
import {
  backoff,
  causes,
  jitter,
  now,
  retry,
  run,
  sleep,
  spawn,
  suspend,
  timeout,
  TimeoutError,
} from "@espalier/core";
import { runTest } from "@espalier/core/testing";
import {
  closeSlowly,
  inAnyOrder,
  raise,
  thrown,
  virtually,
} from "./support.ts";

/** The times at which an operation that always fails is tried, and the error in the end. */
function* tryOut(options, closing = 0) {
  const times = [];
  const error = yield* thrown(retry(function* () {
    times.push(yield* now());
    if (closing) yield* closeSlowly(closing);
    throw `failure ${times.length}`;
  }, options));
  return { times, error };
}

describe("retry", () => {
  virtually(
    "counts the first try, and throws the last error without a last wait",
    function* () {
      const outcome = yield* tryOut({
        attempts: 4,
        backoff: backoff.exponential(10),
      });
      assert.deepEqual(outcome, { times: [0, 10, 30, 70], error: "failure 4" });
      assert.equal(yield* now(), 70);
    },
  );

  virtually("gives the strategy each error, through jitter too", function* () {
    for (const wrap of [(strategy) => strategy, jitter]) {
      const seen = [];
      const strategy = (...args) => (seen.push(args), 1);
      yield* tryOut({ attempts: 3, backoff: wrap(strategy) });
      assert.deepEqual(seen, [[1, "failure 1"], [2, "failure 2"]]);
    }
  });

  virtually("does not wait without a backoff", function* () {
    assert.deepEqual((yield* tryOut({ attempts: 3 })).times, [0, 0, 0]);
    assert.deepEqual((yield* tryOut({ attempts: 1 })).times, [0]);
  });

  virtually("closes each attempt before it starts to wait", function* () {
    const { times } = yield* tryOut({ attempts: 2, backoff: () => 10 }, 5);
    assert.deepEqual(times, [0, 15]);
  });

  virtually(
    "asks `when` with the error and the attempt, while attempts remain",
    function* () {
      const asked = [];
      const when = (error, attempt) => asked.push([error, attempt]) < 2;
      assert.equal((yield* tryOut({ attempts: 9, when })).error, "failure 2");
      assert.deepEqual(asked, [["failure 1", 1], ["failure 2", 2]]);
      const last = yield* tryOut({ attempts: 1, when: raise("asked") });
      assert.equal(last.error, "failure 1");
    },
  );

  virtually(
    "keeps the failure when `when` or the backoff goes wrong",
    function* () {
      const asking = yield* tryOut({ attempts: 2, when: raise("when") });
      assert.deepEqual(causes(asking.error), ["failure 1", "when"]);
      const same = yield* tryOut({ attempts: 2, when: raise("failure 1") });
      assert.equal(same.error, "failure 1");
      for (const delay of [NaN, undefined]) {
        const { error } = yield* tryOut({ attempts: 2, backoff: () => delay });
        assert.equal(causes(error)[0], "failure 1");
        assert.match(error.message, new RegExp(`back off.*received ${delay}`));
      }
    },
  );

  virtually("goes on until it succeeds with Infinity", function* () {
    let tries = 0;
    const result = yield* retry(function* () {
      if (++tries < 20_000) throw "not yet";
      return tries;
    }, { attempts: Infinity });
    assert.equal(result, 20_000);
  });

  it("can be timed out when every attempt fails at once", async () => {
    const forever = () => retry(raise("no"), { attempts: Infinity });
    await assert.rejects(run(() => timeout(5, forever)), TimeoutError);
  });

  inAnyOrder(
    "makes no attempt after a halt, whenever that comes",
    function* () {
      for (const moment of [5, 10]) {
        let tries = 0;
        const task = yield* spawn(() =>
          retry(() => (tries++, raise("no")()), {
            attempts: 9,
            backoff: () => 10,
          })
        );
        yield* sleep(moment);
        const before = tries;
        yield* task.halt();
        yield* sleep(100);
        assert.equal(tries, before);
      }
    },
  );

  virtually("does not retry a halt whose teardown fails", function* () {
    let tries = 0;
    const task = yield* spawn(() =>
      retry(function* () {
        tries++;
        yield* closeSlowly(5, raise("cleanup"));
        yield* suspend();
      }, { attempts: 9 })
    );
    yield* sleep(1);
    assert.deepEqual([yield* thrown(task.halt()), tries], ["cleanup", 1]);
  });

  virtually(
    "keeps the error of an attempt that was closing when the halt came",
    function* () {
      const error = yield* thrown(timeout(2, () => tryOut({ attempts: 9 }, 5)));
      assert.deepEqual(causes(error), [new TimeoutError(2), "failure 1"]);
    },
  );
});

describe("backoff", () => {
  const delays = (strategy) => [1, 2, 3, 4, 5, 6].map(strategy);

  it("grows as its name says", () => {
    assert.deepEqual(delays(backoff.constant(5)), [5, 5, 5, 5, 5, 5]);
    assert.deepEqual(delays(backoff.linear(5)), [5, 10, 15, 20, 25, 30]);
    assert.deepEqual(delays(backoff.exponential(5)), [5, 10, 20, 40, 80, 160]);
    assert.deepEqual(delays(backoff.fibonacci(5)), [5, 5, 10, 15, 25, 40]);
  });

  it("stays within max, and at 0, however many attempts there are", () => {
    for (const [name, strategy] of Object.entries(backoff)) {
      assert.equal(strategy(50, { max: 20 })(1), 20, name);
      assert.equal(strategy(50, { max: 50 })(1e15), 50, name);
      assert.equal(strategy(0)(1e15), 0, name);
    }
  });
});

describe("jitter", () => {
  const sample = (length) => {
    const strategy = jitter(backoff.linear(50));
    return Array.from({ length }, () => strategy(2));
  };

  it("stays from 0 up to the delay, outside any task too", () => {
    assert.ok(sample(100).every((delay) => delay >= 0 && delay < 100));
  });

  virtually("covers the whole range", function* () {
    const tenths = new Set(sample(500).map((delay) => Math.floor(delay / 10)));
    assert.equal(tenths.size, 10);
  });

  it("follows the seed", async () => {
    const options = { attempts: 5, backoff: jitter(backoff.constant(100)) };
    const under = (seed) => runTest(() => tryOut(options), { seed });
    assert.deepEqual(await under(1), await under(1));
    assert.notDeepEqual(await under(1), await under(2));
  });
});

it("a strategy's own default for a second parameter is not replaced by the error", async () => {
  const strategy = (attempt, step = 7) => attempt * step;
  const time = await runTest(function* () {
    const options = { attempts: 2, backoff: strategy };
    yield* thrown(retry(raise("refused"), options));
    return yield* now();
  });
  assert.equal(time, 7);
});
