import assert from "node:assert/strict";
import { describe } from "node:test";
import {
  createEffect,
  ensure,
  recover,
  sleep,
  timeout,
  TimeoutError,
} from "@espalier/core";
import {
  combineLatest,
  concat,
  merge,
  produce,
  zip,
} from "@espalier/core/stream";
import { atEveryWait } from "./support.ts";

const call = createEffect("call", () => sleep(7));

/** Sources and callbacks that take time to close, and count those that are open. */
function createParts() {
  const open = { sources: 0, callbacks: 0 };
  function* use(kind) {
    open[kind]++;
    yield* ensure(function* () {
      yield* sleep(1);
      open[kind]--;
    });
  }
  const source = (...items) =>
    produce(function* (emit) {
      yield* use("sources");
      for (const item of items) {
        yield* call();
        yield* emit(item);
      }
    });
  function* slowly(item) {
    yield* use("callbacks");
    yield* call();
    return item;
  }
  return { open, source, slowly };
}

const inOrder = (items) => assert.deepEqual(items, [1, 2, 3]);
const inAnyOrder = (items) => inOrder([...items].sort());

/** For stages that may skip items, but never repeat one or drop the last. */
function risingToTheLast(items) {
  assert.deepEqual(items, [...new Set(items)].sort());
  assert.equal(items.at(-1), 3);
}

/** How to build each pipeline, and how to check all that it gives. */
const pipelines = {
  map: [({ source, slowly }) => source(1, 2, 3).map(slowly), inOrder],
  "a concurrent map": [
    ({ source, slowly }) => source(1, 2, 3).map(slowly, { concurrency: 2 }),
    inOrder,
  ],
  "an unordered map": [
    ({ source, slowly }) =>
      source(1, 2, 3).map(slowly, { concurrency: 3, ordered: false }),
    inAnyOrder,
  ],
  flatMap: [
    ({ source }) =>
      source([1, 2], [3]).flatMap((items) => source(...items), {
        concurrency: 2,
      }),
    inAnyOrder,
  ],
  switchMap: [
    ({ source }) => source(1, 2, 3).switchMap((item) => source(item)),
    risingToTheLast,
  ],
  batch: [
    ({ source }) => source(1, 2, 3).batch({ size: 2, within: 10 }),
    (batches) => inOrder(batches.flat()),
  ],
  buffer: [({ source }) => source(1, 2, 3).buffer(1), inOrder],
  debounce: [({ source }) => source(1, 2, 3).debounce(7), risingToTheLast],
  throttle: [({ source }) => source(1, 2, 3).throttle(10), risingToTheLast],
  take: [({ source }) => source(1, 2, 3, 4).take(3), inOrder],
  takeUntil: [
    ({ source }) => source(1, 2, 3).takeUntil(sleep(1000)),
    inOrder,
  ],
  merge: [({ source }) => merge(source(1, 2), source(3)), inAnyOrder],
  concat: [({ source }) => concat(source(1, 2), source(3)), inOrder],
  zip: [
    ({ source }) => zip(source(1, 2, 3), source(1, 2, 3, 4)),
    (pairs) => assert.deepEqual(pairs, [[1, 1], [2, 2], [3, 3]]),
  ],
  combineLatest: [
    ({ source }) => combineLatest(source(1, 2, 3), source(0)),
    (pairs) => risingToTheLast(pairs.map(([item]) => item)),
  ],
};

for (const [name, [build, check]] of Object.entries(pipelines)) {
  describe(`${name}, wherever a halt lands,`, () => {
    function* closesEverything() {
      const parts = createParts();
      yield* ensure(() =>
        assert.deepEqual(parts.open, { sources: 0, callbacks: 0 })
      );
      check(yield* build(parts).toArray());
    }

    atEveryWait("closes everything", closesEverything, {
      latency: true,
      runs: 40,
    });

    atEveryWait("or a call fails, closes everything", closesEverything, {
      halts: false,
      failures: [call],
      runs: 10,
      latency: true,
    });

    atEveryWait("loses no item to a halted next()", function* () {
      const items = [];
      const subscription = yield* build(createParts());
      function* readOne() {
        const next = yield* subscription.next();
        if (!next.done) items.push(next.value);
        return !next.done;
      }
      yield* ensure(function* () {
        while (yield* readOne());
        check(items);
      });
      const readSoon = () => timeout(20, readOne);
      while (yield* recover(readSoon, TimeoutError, () => true));
    }, { latency: true, runs: 65 });
  });
}
