import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { describe, it } from "node:test";
import {
  all,
  call,
  createContext,
  createPipe,
  createQueue,
  createSignal,
  each,
  ensure,
  interval,
  now,
  run,
  scoped,
  sleep,
  spawn,
  subscribe,
  suspend,
  withResolvers,
} from "@espalier/core";
import {
  combineLatest,
  concat,
  createState,
  from,
  fromIterable,
  merge,
  produce,
  zip,
} from "@espalier/core/stream";
import { gate, turn } from "../support.ts";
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

describe("sources", () => {
  it("reads collections, queues, async iterables and host streams", async () => {
    async function* pair() {
      yield* [1, 2];
    }
    const queue = createQueue();
    const pipe = createPipe(2);
    queue.add(1), queue.add(2), queue.close();
    await run(() => all([pipe.send(1), pipe.send(2)]));
    pipe.close();
    const web = new ReadableStream({
      start: (it) => (it.enqueue(1), it.enqueue(2), it.close()),
    });
    for (
      const source of [
        [1, 2],
        new Set([1, 2]),
        new Map([["a", 1], ["b", 2]]).values(),
        Uint8Array.of(1, 2),
        queue,
        pipe,
        pair(),
        subscribe(pair()),
        web,
        Readable.from([1, 2]),
        from([1, 2]),
      ]
    ) same(await run(() => from(source).toArray()), [1, 2]);
  });

  virtually("passes any value on as an item", function* () {
    const items = [undefined, null, NaN, false, Promise.resolve(), sleep(9)];
    same(yield* from(items).buffer(2).toArray(), items);
    same(yield* fromIterable("ab").toArray(), ["a", "b"]);
  });

  virtually("is lazy, and runs afresh for each subscriber", function* () {
    let runs = 0;
    const totals = produce(function* (emit) {
      runs++;
      for (const n of [1, 1, 2]) yield* emit(n);
    }).changes().scan((total, n) => total + n, 0).drop(0).take(5);
    const result = totals.toArray();
    assert.equal(runs, 0);
    same([yield* result, yield* result, runs], [[1, 3], [1, 3], 2]);
  });

  inAnyOrder("holds a producer until the consumer asks again", function* () {
    const log = [];
    yield* produce(function* (emit) {
      for (let n = 0;; n++) {
        log.push(`make ${n}`);
        yield* emit(n);
      }
    }).take(2).forEach(function* (n) {
      yield* sleep(1);
      log.push(`used ${n}`);
    });
    same(log, ["make 0", "used 0", "make 1", "used 1"]);
  });

  virtually("lets several tasks emit, but none afterwards", function* () {
    let leaked;
    const items = yield* produce(function* (emit) {
      leaked = emit;
      yield* all([1, 2, 3].map((n) => emit(n)));
    }).toArray();
    same(items, [1, 2, 3]);
    assert.match((yield* thrown(leaked(4))).message, /producer has ended/);
  });

  inAnyOrder("has subscribed when yield* returns", function* () {
    const signals = range(20).map(() => createSignal());
    const late = {
      *[Symbol.iterator]() {
        yield* sleep(5);
        return yield* signals[0];
      },
    };
    const sources = [concat(from(late).take(1)), ...signals.slice(1)];
    const subscription = yield* merge(...sources).through((all) => all);
    signals.forEach((signal, n) => (signal.send(n), signal.close()));
    const items = yield* from(subscription).toArray();
    same(items.sort((a, b) => a - b), range(20));
  });

  inAnyOrder("gives each item to one of several readers", function* () {
    const subscription = yield* from(range(9)).map((n) => after(1, n));
    const shares = yield* all(range(3).map(() => from(subscription).toArray()));
    same(shares.flat().sort(), range(9));
  });

  virtually("refuses a subscription whose scope has ended", function* () {
    const subscription = yield* scoped(() => from([1]));
    assert.match((yield* thrown(subscription.next())).message, /has ended/);
  });
});

describe("callbacks", () => {
  const kinds = {
    plain: (fn) => fn,
    async: (fn) => (...args) => Promise.resolve(fn(...args)),
    generator: (fn) => (...args) => after(1, fn(...args)),
  };
  for (const [kind, as] of Object.entries(kinds)) {
    virtually(`may be ${kind} functions`, function* () {
      const seen = [];
      const pipeline = from(range(9))
        .map(as((n, index) => n + index))
        .filter(as((n) => n !== 2))
        .flatMap(as((n) => [n, -n]))
        .changes(as((a, b) => a === -b))
        .takeWhile(as((n) => n < 9))
        .scan(as((total, n) => total + n), 0);
      yield* pipeline.forEach(as((n, index) => seen.push([index, n])));
      same(seen, [[0, 0], [1, 4], [2, 10], [3, 18]]);
      assert.equal(yield* pipeline.reduce(as((a, b) => a + b), 1), 33);
    });
  }

  virtually("hold a virtual clock still for their promises", function* () {
    for (const concurrency of [1, 2]) {
      const real = from(range(3)).map((n) => turn().then(turn).then(() => n), {
        concurrency,
      });
      same(yield* real.batch({ within: 1 }).toArray(), [[0, 1, 2]]);
    }
  });

  virtually("are not heard from once they are halted", function* () {
    const [first, second] = [gate(), gate()];
    const pipeline = from([first, second])
      .map(({ opened }) => opened.then(raise(boom)), { concurrency: 2 });
    first.open();
    same(yield* outcome(pipeline), [boom]);
    second.open();
    yield* call(turn);
  });

  virtually("may return a collection as a value", function* () {
    const cart = { [Symbol.iterator]: () => [1].values() };
    for (const concurrency of [1, 2]) {
      same(yield* from([0]).map(() => cart, { concurrency }).toArray(), [cart]);
    }
  });

  virtually("are boundaries, with the subscriber's contexts", function* () {
    const Name = createContext("name");
    const log = [];
    const pipeline = from([1, 2]).map(function* (n) {
      yield* closeSlowly(1, () => log.push(`closed ${n}`));
      if (n === 1) return yield* Name.expect();
      yield* spawn(() => failAfter(1, boom));
      yield* suspend();
    });
    yield* Name.with("ada", function* () {
      const error = yield* thrown(pipeline.forEach((name) => log.push(name)));
      same([log, error], [["closed 1", "ada", "closed 2"], boom]);
    });
  });
});

describe("concurrency", () => {
  const slowly = (ms) => after(ms, ms);

  inAnyOrder("keeps order, or gives results as they come", function* () {
    const source = from([30, 10, 15]);
    same(yield* timed(source.map(slowly, { concurrency: 2 })), [
      [30, 30],
      [30, 10],
      [45, 15],
    ]);
    same(yield* timed(source.map(slowly, { concurrency: 2, ordered: false })), [
      [10, 10],
      [25, 15],
      [30, 30],
    ]);
  });

  inAnyOrder("starts items while the consumer is busy", function* () {
    const pipeline = timeline({ 0: 5, 7: 5, 8: 5 })
      .map(slowly, { concurrency: 2 });
    same(yield* timed(pipeline, 20), [[5, 5], [25, 5], [45, 5]]);
  });

  inAnyOrder("finishes earlier items, and halts later ones", function* () {
    const finished = [];
    const pipeline = from([30, 10, 20, 1]).map(function* (ms) {
      yield* sleep(ms);
      if (ms === 10) throw boom;
      return finished.push(ms), ms;
    }, { concurrency: 3 });
    same(yield* timed(pipeline), [[30, 30], [30, boom]]);
    same(finished, [30]);
  });

  inAnyOrder("stops as a callback fails, not once it has closed", function* () {
    const finished = [];
    const error = yield* thrown(
      from([5, 10, 10]).forEach(function* (ms) {
        if (ms === 5) yield* closeSlowly(50);
        yield* sleep(ms);
        if (ms === 5) throw boom;
        finished.push(ms);
      }, { concurrency: 2 }),
    );
    same([error, finished], [boom, []]);
  });

  inAnyOrder("reads a limited number of inner sources", function* () {
    const pipeline = from(["a", "b", "c"]).flatMap(
      (name, index) => timeline({ [2 + index]: name, 10: name }),
      { concurrency: 2 },
    );
    same((yield* timed(pipeline)).map(([time]) => time), [
      2,
      3,
      10,
      10,
      14,
      20,
    ]);
  });

  virtually("keeps what a flatMap callback opens for its source", function* () {
    const log = [];
    yield* from(["a", "b"]).flatMap(function* (name) {
      yield* closeSlowly(1, () => log.push(`closed ${name}`));
      return from(interval(1)).take(1).map(() => name);
    }).forEach((name) => log.push(name));
    same(log, ["a", "closed a", "b", "closed b"]);
  });
});

describe("ending", () => {
  inAnyOrder("takes no more from a shared queue than it gives", function* () {
    const queue = createQueue();
    range(5).forEach(queue.add);
    same(yield* from(queue).take(0).toArray(), []);
    same(yield* from(queue).take(2).toArray(), [0, 1]);
    same(yield* from(queue).first(), 2);
    same((yield* queue.next()).value, 3);
  });

  virtually("gives undefined for the first or last of nothing", function* () {
    same([yield* from([]).first(), yield* from([]).last()], [
      undefined,
      undefined,
    ]);
    same([yield* from([1, 2]).last(), yield* from([]).reduce(raise(boom), 7)], [
      2,
      7,
    ]);
  });

  inAnyOrder("takes until an operation ends or fails", function* () {
    const source = timeline({ 1: "a", 2: "b", 9: "c" });
    same(yield* outcome(source.takeUntil(sleep(5))), ["a", "b"]);
    same(yield* outcome(source.takeUntil(() => failAfter(5, boom))), [
      "a",
      "b",
      boom,
    ]);
    same(yield* outcome(source.takeUntil(suspend)), ["a", "b", "c"]);
  });

  inAnyOrder("loses no item that comes with the trigger", function* () {
    const queue = createQueue();
    const stop = withResolvers();
    const task = yield* spawn(() =>
      from(queue).takeUntil(stop.operation).toArray()
    );
    yield* sleep(1);
    queue.add("job");
    stop.resolve();
    const taken = yield* task;
    queue.close();
    same([...taken, ...yield* from(queue).toArray()], ["job"]);
  });

  inAnyOrder("closes a source before later stages go on", function* () {
    const log = [];
    yield* concat(from(logged(log, "a")).take(1), logged(log, "b")).take(2)
      .batch({ size: 9 }).forEach((items) => log.push(items.join()));
    same(log, ["open a", "closed a", "open b", "closed b", "a0,b0"]);
  });

  virtually("closes an iterator that was not used up", function* () {
    const iterator = naturals();
    for (const n of yield* each(fromIterable(iterator).take(3))) {
      if (n > 2) assert.fail("too many");
      yield* each.next();
    }
    assert.equal(iterator.next().done, true);
  });
});

describe("time and pace", () => {
  inAnyOrder("batches by size, or by the age of the first item", function* () {
    const source = timeline({ 20: 1, 21: 2, 22: 3, 25: 4, 33: 5, 50: 6 });
    same(yield* timed(source.batch({ size: 3, within: 10 })), [
      [22, [1, 2, 3]],
      [35, [4, 5]],
      [50, [6]],
    ]);
  });

  inAnyOrder("debounces", function* () {
    const source = timeline({ 0: "a", 4: "b", 20: "c", 60: undefined });
    same(yield* timed(source.debounce(5)), [[9, "b"], [25, "c"]]);
  });

  inAnyOrder("keeps settled items for a slow consumer", function* () {
    const source = timeline({ 0: "a", 10: "b", 20: "c", 30: "d" });
    same(yield* outcome(source.debounce(5), 100), ["a", "b", "c", "d"]);
  });

  inAnyOrder("throttles to the first item and the latest", function* () {
    const source = timeline({ 0: "a", 3: "b", 6: "c", 40: "d", 41: "e" });
    same(yield* timed(source.throttle(10)), [
      [0, "a"],
      [10, "c"],
      [40, "d"],
      [50, "e"],
    ]);
  });

  inAnyOrder("buffers, and waits or drops when it is full", function* () {
    const source = timeline({ 1: 1, 2: 2, 3: 3, 4: 4, 5: 5 });
    const read = (overflow) => outcome(source.buffer(2, { overflow }), 10);
    same(yield* read("wait"), [1, 2, 3, 4, 5]);
    same(yield* read("drop-oldest"), [1, 4, 5]);
    same(yield* read("drop-newest"), [1, 2, 3]);
  });

  inAnyOrder("switches to the latest, which runs to its end", function* () {
    const pipeline = timeline({ 0: "a", 15: "b" })
      .switchMap((name) => timeline({ 10: `${name}1`, 20: `${name}2` }));
    same(yield* timed(pipeline), [[10, "a1"], [25, "b1"], [35, "b2"]]);
  });

  inAnyOrder("hides no failure behind an endless inner source", function* () {
    const pipeline = timeline({ 0: "a", 15: boom })
      .switchMap((name) => from(interval(10)).map(() => name));
    same(yield* timed(pipeline), [[10, "a"], [15, boom]]);
  });
});

describe("joining", () => {
  const letters = timeline({ 1: "a", 5: "b" });
  const numbers = timeline({ 2: 1, 3: 2, 9: 3 });

  inAnyOrder("merges, concatenates, zips and combines", function* () {
    same(yield* outcome(merge(letters, numbers)), ["a", 1, 2, "b", 3]);
    same(yield* outcome(concat(letters, numbers)), ["a", "b", 1, 2, 3]);
    same(yield* outcome(zip(letters, numbers)), [["a", 1], ["b", 2]]);
    same(yield* outcome(combineLatest(letters, numbers)), [
      ["a", 1],
      ["a", 2],
      ["b", 2],
      ["b", 3],
    ]);
  });

  virtually("ends when nothing more can come", function* () {
    for (const join of [merge, concat, zip, combineLatest]) {
      same(yield* join().toArray(), []);
    }
    same(yield* combineLatest(interval(1), []).toArray(), []);
    same(yield* zip(interval(1), []).toArray(), []);
  });

  virtually("lets no source starve another", function* () {
    const both = merge(fromIterable(naturals()), ["x"]);
    same(yield* both.take(3).toArray(), [0, "x", 1]);
  });

  inAnyOrder("gives what came before another source's failure", function* () {
    const both = merge(timeline({ 3: boom }), timeline({ 2: "b" }), ["a"]);
    same(yield* outcome(both, 10), ["a", "b", boom]);
  });
});

describe("state", () => {
  inAnyOrder("gives a busy subscriber only the latest value", function* () {
    const state = createState(0);
    yield* spawn(() =>
      from(interval(3)).forEach(() => state.update((n) => n + 1))
    );
    same(yield* outcome(state.take(3), 10), [0, 3, 6]);
  });

  it("is changed from plain code, and by its own subscribers", async () => {
    const state = createState("a");
    const { get, set } = state;
    const seen = [];
    const task = run(() =>
      state.forEach((value) => seen.push(value) && value === "b" && set("c"))
    );
    set("a");
    set("b");
    await task.halt();
    set("d");
    same([seen, get()], [["a", "b", "c"], "d"]);
  });

  virtually("feeds one pipeline twice", function* () {
    const state = createState(1);
    const pairs = yield* zip(state, state);
    same((yield* pairs.next()).value, [1, 1]);
    yield* spawn(() => call(() => state.set(2)));
    same((yield* pairs.next()).value, [2, 2]);
  });
});

virtually("through takes an operator written by hand", function* () {
  const stamped = function* (source) {
    const subscription = yield* source;
    yield* ensure(() => closed++);
    return {
      *next() {
        const result = yield* subscription.next();
        return result.done ? result : { value: [result.value, yield* now()] };
      },
    };
  };
  let closed = 0;
  const start = yield* now();
  const pipeline = timeline({ 5: "a" }).through(stamped);
  same(yield* pipeline.toArray(), [["a", start + 5]]);
  same(yield* pipeline.toArray(), [["a", start + 10]]);
  assert.equal(closed, 2);
});

describe("bad arguments", () => {
  const p = from([1]);
  const fn = (n) => n;
  const refusals = [
    [() => from("text"), /\[text\] for one item/],
    [() => from(Promise.resolve([])), /yield\* until\(promise\)/],
    [() => from(naturals), /produce\(\).*fromIterable\(\)/],
    [() => from({}), /expected a stream/],
    [() => merge(p, null), /Cannot merge.*received null/],
    [() => fromIterable(naturals), /call the generator function/],
    [() => produce(async () => {}), /function\* with yield\*/],
    [() => p.map(), /expected a function/],
    [() => p.map(async function* () {}), /flatMap\(\)/],
    [() => p.map(fn, 8), /as \{ concurrency, ordered \}, received 8/],
    [() => p.map(fn, { concurency: 8 }), /received "concurency"/],
    [() => p.map(fn, { concurrency: 0 }), /1 or more.*received 0/],
    [() => p.map(fn, { ordered: "no" }), /true or false/],
    [() => p.flatMap(fn, { concurrency: "2" }), /received "2"/],
    [() => p.forEach(fn, { concurrency: NaN }), /received NaN/],
    [() => p.switchMap(p), /Cannot switchMap/],
    [() => p.through({}), /function from a pipeline/],
    [() => p.reduce(fn), /reduce\(fn, initial\)/],
    [() => p.scan(fn), /scan\(fn, initial\)/],
    [() => p.take(-1), /0 or more/],
    [() => p.drop(1.5), /whole number/],
    [() => p.takeUntil(p), /pipeline\.first\(\)/],
    [() => p.takeUntil(AbortSignal.abort()), /once\(signal, "abort"\)/],
    [() => p.debounce(), /milliseconds/],
    [() => p.throttle(NaN), /milliseconds/],
    [() => p.batch(5), /as \{ size, within \}/],
    [() => p.batch({}), /\{ size \}, \{ within \} or both/],
    [() => p.batch({ within: -1 }), /within must be/],
    [() => p.buffer(0), /size must be/],
    [() => p.buffer(1, { overflow: "drop" }), /"drop-oldest"/],
    [() => p.lines({ encoding: "klingon" }), /such as "utf-8"/],
    [() => p.lines({ maxLength: 0 }), /maxLength must be/],
    [() => p.pipeTo(fn), /forEach\(\)/],
    [() => createState(0).update(1), /set\(\)/],
  ];

  it("are refused at the call, with the remedy", () => {
    for (const [attempt, message] of refusals) {
      assert.throws(attempt, { name: "TypeError", message }, String(attempt));
    }
  });

  virtually("that only running reveals fail the pipeline", function* () {
    const message = function* (pipeline) {
      return (yield* thrown(pipeline.toArray())).message;
    };
    assert.match(
      yield* message(p.flatMap(fn)),
      /flatMap's function.*received 1/,
    );
    assert.match(yield* message(p.switchMap(String)), /\[text\]/);
    assert.match(yield* message(p.lines()), /string or bytes, received 1/);
    assert.match(yield* message(p.takeUntil(interval(1))), /\.first\(\)/);
    assert.match(yield* message(from(naturals())), /yield\*/);
  });
});
