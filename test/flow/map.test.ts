import assert from "node:assert/strict";
import { describe, it } from "node:test";
import {
  causes,
  ensure,
  map,
  now,
  run,
  sleep,
  spawn,
  suspend,
  timeout,
  TimeoutError,
} from "@espalier/core";
import { observe } from "@espalier/core/inspect";
import {
  after,
  closeSlowly,
  failAfter,
  inAnyOrder,
  raise,
  thrown,
  virtually,
} from "./support.ts";

function* count(log, end = Infinity) {
  try {
    for (let item = 0; item < end; item++) {
      log?.push(`read ${item}`);
      yield item;
    }
  } finally {
    log?.push("iterator closed");
  }
}

describe("map", () => {
  inAnyOrder(
    "gives results in order, and refills each free slot at once",
    function* () {
      const results = yield* map([30, 10, 5, 20], function* (duration, index) {
        return yield* after(duration, [index, yield* now()]);
      }, { concurrency: 2 });
      assert.deepEqual(results, [[0, 0], [1, 0], [2, 10], [3, 15]]);
    },
  );

  virtually("takes any iterable, an empty one, and no limit", function* () {
    const options = { concurrency: Infinity };
    assert.deepEqual(yield* map([], raise("called"), options), []);
    const results = yield* map(
      new Set("abc"),
      (item) => after(5, item),
      options,
    );
    assert.deepEqual([results, yield* now()], [["a", "b", "c"], 5]);
  });

  virtually("holds a slot until the item has closed", function* () {
    yield* map([1, 2], () => closeSlowly(10), { concurrency: 1 });
    assert.equal(yield* now(), 20);
  });

  it("holds only `concurrency` tasks over a million items", async () => {
    let tasks = 0;
    let most = 0;
    const results = await run(function* () {
      yield* observe(({ type }) => {
        most = Math.max(most, tasks += type === "started" ? 1 : -1);
      });
      return yield* map(count(undefined, 1e6), now, { concurrency: 8 });
    });
    assert.deepEqual([results.length, most], [1e6, 8]);
  });

  inAnyOrder(
    "reads lazily, and on a halt stops the items before it closes the iterator",
    function* () {
      const log = [];
      const task = yield* spawn(() =>
        map(count(log), function* (item) {
          yield* closeSlowly(item * 50, () => log.push(`closed ${item}`));
          yield* sleep(item === 0 ? 10 : Infinity);
        }, { concurrency: 2 })
      );
      yield* sleep(5);
      yield* task.halt();
      assert.deepEqual(log, [
        "read 0",
        "read 1",
        "closed 0",
        "closed 1",
        "iterator closed",
      ]);
    },
  );

  inAnyOrder(
    "reads nothing more after a failure, even one that closes slowly",
    function* () {
      const log = [];
      const error = yield* thrown(map(count(log), function* (item) {
        if (item !== 0) return yield* sleep(10);
        yield* closeSlowly(50);
        yield* failAfter(5, "failed");
      }, { concurrency: 2 }));
      assert.deepEqual([error, log], ["failed", [
        "read 0",
        "read 1",
        "iterator closed",
      ]]);
    },
  );

  virtually(
    "halts the rest at the first failure, and keeps every error",
    function* () {
      const items = {
        [Symbol.iterator]: () => items,
        index: 0,
        next: () => ({ value: items.index++ }),
        return: raise("iterator"),
      };
      const error = yield* thrown(map(items, function* (item) {
        if (item === 0) yield* failAfter(5, "item");
        yield* ensure(raise("cleanup"));
        yield* suspend();
      }, { concurrency: 2 }));
      assert.deepEqual(causes(error), ["item", "cleanup", "iterator"]);
    },
  );

  virtually(
    "does not close an iterator that has ended or thrown",
    function* () {
      const items = (next) => ({
        [Symbol.iterator]: () => ({ next, return: raise("closed") }),
      });
      const options = { concurrency: 2 };
      assert.deepEqual(
        yield* map(items(() => ({ done: true })), now, options),
        [],
      );
      assert.equal(
        yield* thrown(map(items(raise("next")), now, options)),
        "next",
      );
    },
  );

  it("can be timed out over endless items that never wait", async () => {
    const endless = () => map(count(), now, { concurrency: 2 });
    await assert.rejects(run(() => timeout(5, endless)), TimeoutError);
  });
});
