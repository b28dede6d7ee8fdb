import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { describe, it } from "node:test";
import {
  all,
  causes,
  createQueue,
  createScope,
  ensure,
  now,
  run,
  shield,
  sleep,
  spawn,
  suspend,
  timeout,
  TimeoutError,
  useScope,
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

function* hang(closing, done) {
  yield* closeSlowly(closing, done);
  yield* suspend();
}

describe("timeout", () => {
  inAnyOrder("throws a TimeoutError after the teardown", function* () {
    const error = yield* thrown(timeout(10, () => hang(5)));
    assert.ok(error instanceof TimeoutError && error instanceof Error);
    assert.equal(String(error), "TimeoutError: Timed out after 10 ms");
    assert.deepEqual([error.duration, yield* now()], [10, 15]);
  });

  virtually("shows its caller in the stack", function* () {
    function* fetchReport() {
      yield* timeout(1, suspend);
    }
    assert.match((yield* thrown(fetchReport())).stack, /fetchReport/);
  });

  inAnyOrder(
    "reports a failing teardown beside the TimeoutError",
    function* () {
      const error = yield* thrown(timeout(10, () => hang(5, raise("cleanup"))));
      assert.deepEqual(causes(error), [new TimeoutError(10), "cleanup"]);
    },
  );

  inAnyOrder(
    "adds nothing to a failure that came in time but closes late",
    function* () {
      const error = yield* thrown(timeout(10, function* () {
        yield* closeSlowly(50);
        yield* failAfter(5, "failed");
      }));
      assert.equal(error, "failed");
    },
  );

  inAnyOrder(
    "throws only the outer error when the outer time runs out",
    function* () {
      const error = yield* thrown(
        timeout(10, () => timeout(20, () => hang(50))),
      );
      assert.deepEqual(causes(error), [new TimeoutError(10)]);
    },
  );

  inAnyOrder(
    "throws one error when the outer time runs out in the inner teardown",
    function* () {
      const error = yield* thrown(
        timeout(20, () => timeout(10, () => hang(50))),
      );
      assert.deepEqual(causes(error), [new TimeoutError(20)]);
    },
  );

  virtually("lets an inner timeout be caught, and carries on", function* () {
    const result = yield* timeout(100, function* () {
      const { duration } = yield* thrown(timeout(10, suspend));
      return yield* after(50, duration);
    });
    assert.equal(result, 10);
  });

  inAnyOrder("loses no item that arrives at the deadline", function* () {
    const queue = createQueue();
    yield* spawn(function* () {
      yield* sleep(10);
      queue.add("item");
    });
    let next;
    try {
      next = yield* timeout(10, queue.next);
    } catch {
      next = yield* queue.next();
    }
    assert.equal(next.value, "item");
  });

  virtually(
    "keeps a result that came in time while it was paused",
    function* () {
      const scope = createScope(yield* useScope());
      const task = scope.run(() =>
        timeout(10, () => all([all([after(5, 1)])]))
      );
      yield* sleep(1);
      scope.pause();
      yield* sleep(20);
      scope.resume();
      assert.deepEqual(yield* task, [[1]]);
    },
  );

  inAnyOrder("is only halted when a halt meets the deadline", function* () {
    const task = yield* spawn(() => timeout(10, () => hang(5)));
    yield* sleep(12);
    yield* task.halt();
    assert.equal((yield* thrown(task)).name, "HaltError");
  });

  virtually("waits for shielded work", function* () {
    const error = yield* thrown(timeout(10, () => shield(sleep(30))));
    assert.deepEqual([error.duration, yield* now()], [10, 30]);
  });

  virtually(
    "lets work that does not wait finish, even with no time left",
    function* () {
      for (const duration of [0, -5]) {
        assert.equal(yield* timeout(duration, now), 0);
        const error = yield* thrown(timeout(duration, () => sleep(1)));
        assert.equal(error.duration, duration);
      }
    },
  );

  virtually("has no limit at Infinity", function* () {
    assert.equal(
      yield* timeout(Infinity, () => after(2 ** 40, "late")),
      "late",
    );
  });

  it("stops work that never has to wait, on the real clock", async () => {
    const task = run(() =>
      timeout(5, function* () {
        const queue = createQueue();
        for (;;) {
          queue.add(0);
          yield* queue.next();
        }
      })
    );
    await assert.rejects(task, TimeoutError);
  });
});

describe("withSignal", () => {
  const listeners = (signal) => getEventListeners(signal, "abort").length;

  function* abortAfter(duration, reason) {
    const controller = new AbortController();
    yield* spawn(function* () {
      yield* sleep(duration);
      controller.abort(reason);
    });
    return controller.signal;
  }

  inAnyOrder("throws the reason after the teardown", function* () {
    const signal = yield* abortAfter(10, null);
    assert.equal(yield* thrown(withSignal(signal, () => hang(5))), null);
    assert.equal(yield* now(), 15);
  });

  virtually("does not start with a signal that has aborted", function* () {
    const controller = new AbortController();
    const operation = withSignal(controller.signal, raise("started"));
    controller.abort();
    assert.equal(yield* thrown(operation), controller.signal.reason);
  });

  virtually("notices an abort by the operation itself", function* () {
    const controller = new AbortController();
    const error = yield* thrown(withSignal(controller.signal, function* () {
      controller.abort("enough");
      yield* suspend();
    }));
    assert.equal(error, "enough");
  });

  inAnyOrder("keeps a result that came before the abort", function* () {
    const signal = yield* abortAfter(10, "late");
    const result = yield* withSignal(signal, function* () {
      yield* closeSlowly(50);
      return "result";
    });
    assert.equal(result, "result");
  });

  virtually(
    "reports a failing teardown beside the reason, each once",
    function* () {
      const first = yield* abortAfter(1, "reason");
      const error = yield* thrown(
        withSignal(first, () => hang(1, raise("cleanup"))),
      );
      assert.deepEqual(causes(error), ["reason", "cleanup"]);

      const second = yield* abortAfter(1, "reason");
      const same = yield* thrown(withSignal(second, function* () {
        yield* ensure(() => second.throwIfAborted());
        yield* suspend();
      }));
      assert.equal(same, "reason");
    },
  );

  virtually(
    "shares one listener, and removes it with its last user",
    function* () {
      const { signal } = new AbortController();
      const halted = yield* spawn(() => withSignal(signal, suspend));
      yield* all(
        Array.from({ length: 20 }, () => withSignal(signal, () => sleep(1))),
      );
      assert.equal(listeners(signal), 1);
      yield* halted.halt();
      assert.equal(listeners(signal), 0);
    },
  );

  virtually(
    "stops all who follow a signal, after others have come and gone",
    function* () {
      const signal = yield* abortAfter(10, "stop");
      yield* withSignal(signal, () => sleep(1));
      const follow = () => thrown(withSignal(signal, suspend));
      assert.deepEqual(yield* all([follow(), follow()]), ["stop", "stop"]);
    },
  );
});
