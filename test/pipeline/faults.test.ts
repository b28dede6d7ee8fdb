// Faults that stream libraries are known for.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import {
  causes,
  createQueue,
  createSignal,
  ensure,
  resource,
  run,
  scoped,
  sleep,
  spawn,
  suspend,
  timeout,
  TimeoutError,
} from "@espalier/core";
import {
  combineLatest,
  createState,
  from,
  fromIterable,
  merge,
  produce,
} from "@espalier/core/stream";
import {
  after,
  boom,
  closeSlowly,
  failAfter,
  inAnyOrder,
  logged,
  naturals,
  outcome,
  raise,
  range,
  thrown,
  timed,
  timeline,
  virtually,
} from "./support.ts";

const same = assert.deepEqual;

describe("the last items", () => {
  inAnyOrder("are given at the end, or before a failure", function* () {
    for (const end of [[], [boom]]) {
      const source = timeline({ 1: "a", 2: "b", 3: "c", 4: end[0] });
      const batches = source.batch({ size: 2, within: 100 });
      same(yield* outcome(batches), [["a", "b"], ["c"], ...end]);
      same((yield* timed(source.debounce(100)))[0], [4, "c"]);
      same(yield* outcome(source.debounce(100)), ["c", ...end]);
      same(yield* outcome(source.throttle(100)), ["a", "c", ...end]);
      same(yield* outcome(source.buffer(9), 10), ["a", "b", "c", ...end]);
    }
  });

  inAnyOrder("of a stream whose task crashed come first", function* () {
    const crashing = resource(function* (provide) {
      const queue = createQueue();
      yield* spawn(function* () {
        range(3).forEach(queue.add);
        yield* failAfter(1, boom);
      });
      yield* provide(queue);
    });
    same(yield* outcome(from(crashing), 10), [0, 1, 2, boom]);
  });

  inAnyOrder("survive reads that time out", function* () {
    const batches = yield* fromIterable(range(100)).map((n) => after(3, n))
      .batch({ size: 7, within: 20 });
    const items = [];
    for (let result; !result?.done;) {
      try {
        result = yield* timeout(2, batches.next);
        items.push(...result.value ?? []);
      } catch (error) {
        if (!(error instanceof TimeoutError)) throw error;
      }
    }
    same(items, range(100));
  });
});

describe("switchMap", () => {
  inAnyOrder("opens a source only when the last has closed", function* () {
    const log = [];
    const pipeline = timeline({ 0: "a", 10: "b", 12: "c" })
      .switchMap((name) => logged(log, name, 7));
    same(yield* timed(pipeline.take(2)), [[7, "a0"], [22, "c0"]]);
    same(log, ["open a", "closed a", "open c", "closed c"]);
  });

  inAnyOrder("switches while its consumer is busy", function* () {
    const log = [];
    yield* timeline({ 0: "a", 10: "b" }).switchMap((name) => logged(log, name))
      .take(1).forEach(function* () {
        yield* sleep(50);
        same(log, ["open a", "closed a", "open b"]);
      });
  });

  inAnyOrder("does not deadlock when it feeds itself", function* () {
    const state = createState(0);
    const pipeline = state.switchMap((n) =>
      produce(function* (emit) {
        yield* closeSlowly(1, () => n === 1 && state.set(9));
        yield* emit(n);
        state.set(n + 1);
        yield* suspend();
      })
    );
    const items = yield* pipeline.takeWhile((n) => n < 9).toArray();
    same(items.slice(0, 2), [0, 1]);
  });

  inAnyOrder("fails, and opens nothing, if closing fails", function* () {
    const opened = [];
    const pipeline = timeline({ 0: "a", 5: "b" }).switchMap(function* (name) {
      opened.push(name);
      yield* ensure(raise(boom));
      yield* suspend();
    });
    same([yield* outcome(pipeline), opened], [[boom], ["a"]]);
  });
});

inAnyOrder("an ordered map does not run on behind a slow item", function* () {
  let started = 0;
  const first = fromIterable(naturals()).map(function* (n) {
    started++;
    yield* sleep(n === 0 ? 1000 : 1);
    return started;
  }, { concurrency: 4 }).first();
  assert.equal(yield* first, 4);
});

inAnyOrder("a state change just after reading is not missed", function* () {
  const state = createState("old");
  const before = state.get();
  const changed = yield* spawn(() => state.filter((s) => s !== before).first());
  state.set("new");
  assert.equal(yield* changed, "new");

  const subscription = yield* state;
  same((yield* subscription.next()).value, "new");
  state.set("newer");
  same((yield* subscription.next()).value, "newer");
});

describe("a halt", () => {
  inAnyOrder("stops every callback before any has closed", function* () {
    const committed = [];
    function* work(n) {
      yield* closeSlowly(60);
      yield* sleep(40);
      return committed.push(n), [];
    }
    const options = { concurrency: 3 };
    const source = from(range(3));
    for (
      const pipeline of [
        source.map(work, options).take(9),
        source.flatMap(work, options),
        merge(source.map(work), source.map(work)),
      ]
    ) yield* thrown(timeout(5, () => pipeline.toArray()));
    same(committed, []);
  });

  inAnyOrder("takes nothing from a queue while it closes", function* () {
    const queue = createQueue();
    const stream = resource((provide) => provide(queue));
    for (const source of [queue, stream]) {
      queue.add("first");
      const worker = yield* spawn(() =>
        from(source).forEach(function* () {
          yield* closeSlowly(10, () => queue.add("second"));
          yield* suspend();
        }, { concurrency: 2 })
      );
      yield* sleep(1);
      yield* worker.halt();
      same((yield* queue.next()).value, "second");
    }
  });

  inAnyOrder("keeps a source open for a callback's cleanup", function* () {
    const log = [];
    yield* thrown(
      timeout(3, () =>
        from(logged(log, "a")).take(9).forEach(function* () {
          yield* closeSlowly(50, () => log.push("cleaned up"));
          yield* suspend();
        })),
    );
    same(log, ["open a", "cleaned up", "closed a"]);
  });

  it("stops a pipeline that never has to wait", async () => {
    const endless = () => fromIterable(naturals());
    const state = createState(0);
    for (
      const pipeline of [
        endless().filter(() => false),
        endless().map(function* () {}),
        endless().map((n) => Promise.resolve(n)),
        endless().map((n) => Promise.resolve(n), { concurrency: 4 }),
        endless().flatMap(() => Promise.resolve([])),
        endless().flatMap(() => []),
        produce((emit) => endless().forEach((n) => emit(n))),
        endless().buffer(1, { overflow: "drop-oldest" }),
        endless().map((n) => n, { concurrency: 2 }),
        merge(endless(), endless().drop(5)),
        combineLatest(endless(), createSignal()),
        state.map((n) => state.set(n + 1)),
      ]
    ) {
      const task = run(() => timeout(1, () => pipeline.last()));
      await assert.rejects(task, TimeoutError);
    }
  });
});

describe("no error is swallowed", () => {
  inAnyOrder("when the consumer leaves before reading it", function* () {
    const pipeline = timeline({ 1: "a", 2: boom }).buffer(5).take(1);
    same(yield* outcome(pipeline, 10), ["a", boom]);
    const plain = from(["a", "b"]).map((item) =>
      item === "a" ? item : raise(boom)()
    );
    same(yield* outcome(plain.buffer(5).take(1)), ["a", boom]);
  });

  inAnyOrder("when a source or a halted callback fails to close", function* () {
    const [closing, halting] = [new Error("closing"), new Error("halting")];
    const error = yield* thrown(
      produce(function* (emit) {
        yield* ensure(raise(closing));
        for (const ms of [5, 9]) yield* emit(ms);
        yield* suspend();
      }).forEach(function* (ms) {
        if (ms === 9) yield* ensure(() => failAfter(20, halting));
        yield* failAfter(ms, boom);
      }, { concurrency: 2 }),
    );
    same(new Set(causes(error)), new Set([boom, halting, closing]));
  });

  virtually("and one that next() threw is not thrown again", function* () {
    yield* scoped(function* () {
      const subscription = yield* from([1]).map(raise(boom));
      assert.equal(yield* thrown(subscription.next()), boom);
      assert.equal((yield* subscription.next()).done, true);
    });
  });
});
