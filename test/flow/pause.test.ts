import assert from "node:assert/strict";
import { describe, it } from "node:test";
import {
  all,
  createQueue,
  createScope,
  createSemaphore,
  now,
  run,
  scoped,
  shield,
  sleep,
  spawn,
  suspend,
  useScope,
} from "@espalier/core";
import {
  after,
  closeSlowly,
  failAfter,
  inAnyOrder,
  thrown,
  virtually,
} from "./support.ts";

function* useChild() {
  return createScope(yield* useScope());
}

function* wakeTime(duration) {
  yield* sleep(duration);
  return yield* now();
}

describe("a paused scope", () => {
  inAnyOrder(
    "holds its whole subtree and nothing else, while the clock runs",
    function* () {
      const scope = yield* useChild();
      const inside = scope.run(() =>
        all([wakeTime(10), all([wakeTime(20)]), wakeTime(70)])
      );
      yield* sleep(1);
      scope.pause();
      assert.equal(yield* (yield* spawn(() => wakeTime(49))), 50);
      scope.resume();
      assert.deepEqual(yield* inside, [50, [50], 70]);
    },
  );

  virtually(
    "is resumed by one call, however often it was paused",
    function* () {
      const scope = yield* useChild();
      scope.resume();
      scope.pause();
      scope.pause();
      const task = yield* scope.spawn(now);
      yield* sleep(10);
      scope.resume();
      assert.equal(yield* task, 10);
    },
  );

  virtually("goes on only when every scope above it has resumed", function* () {
    for (const order of [[0, 1], [1, 0]]) {
      const outer = yield* useChild();
      const scopes = [outer, createScope(outer)];
      const task = scopes[1].run(() => wakeTime(1));
      for (const scope of scopes) scope.pause();
      for (const index of order) {
        yield* sleep(10);
        scopes[index].resume();
      }
      assert.equal(yield* now(), yield* task);
    }
  });

  virtually("holds a task that pauses itself at its next wait", function* () {
    const log = [];
    let scope;
    const task = yield* spawn(() =>
      scoped(function* () {
        scope = yield* useScope();
        scope.pause();
        log.push(yield* now());
        log.push(yield* wakeTime(1));
      })
    );
    yield* sleep(10);
    scope.resume();
    yield* task;
    assert.deepEqual(log, [0, 10]);
  });

  inAnyOrder("lets a halt through, with cleanup that waits", function* () {
    const scope = yield* useChild();
    const [halted, other] = [1, 2].map(() =>
      scope.run(function* () {
        yield* spawn(function* () {
          yield* closeSlowly(5);
          yield* suspend();
        });
        return yield* wakeTime(5);
      })
    );
    yield* sleep(1);
    scope.pause();
    yield* sleep(9);
    yield* halted.halt();
    assert.equal(yield* now(), 15);
    scope.resume();
    assert.equal(yield* other, 15);
  });

  virtually(
    "closes with its parent, shielded work and running cleanup included",
    function* () {
      const log = [];
      yield* scoped(function* () {
        const scope = yield* useChild();
        scope.run(() =>
          shield(function* () {
            log.push(yield* after(5, "shielded"));
          })
        );
        scope.run(() => closeSlowly(5, () => log.push("cleanup")));
        scope.pause();
        yield* sleep(10);
        log.push("closing");
      });
      assert.equal(log[0], "closing");
      assert.deepEqual(log.sort(), ["cleanup", "closing", "shielded"]);
    },
  );

  virtually(
    "lets a halt through to a task whose cleanup it was holding",
    function* () {
      const scope = yield* useChild();
      const task = scope.run(() => closeSlowly(5));
      scope.pause();
      yield* sleep(10);
      yield* task.halt();
      assert.equal(yield* now(), 10);
    },
  );

  virtually("loses no result or failure that arrives meanwhile", function* () {
    const scope = yield* useChild();
    const queue = createQueue();
    const task = scope.run(() =>
      all([queue.next(), thrown(failAfter(2, "failed"))])
    );
    yield* sleep(1);
    scope.pause();
    queue.add("item");
    yield* sleep(10);
    scope.resume();
    assert.deepEqual(yield* task, [{ done: false, value: "item" }, "failed"]);
  });

  virtually(
    "gives back a permit that was granted to a task halted while it was held",
    function* () {
      const scope = yield* useChild();
      const lock = createSemaphore(1);
      const waiter = yield* lock.run(function* () {
        return [scope.run(() => lock.run(assert.fail)), scope.pause()][0];
      });
      yield* sleep(1);
      yield* waiter.halt();
      assert.equal(yield* lock.run(now), 1);
    },
  );
});

describe("now", () => {
  virtually("reads the clock that sleep uses", function* () {
    assert.deepEqual([yield* now(), yield* wakeTime(1.5)], [0, 1.5]);
  });

  it("reads the host's monotonic clock outside tests", async () => {
    const before = performance.now();
    const time = await run(now);
    assert.ok(before <= time && time <= performance.now());
  });
});
