// Random pipelines, each with a model on plain arrays.
import assert from "node:assert/strict";
import { ensure, interval, resource, sleep } from "@espalier/core";
import {
  combineLatest,
  concat,
  from,
  fromIterable,
  merge,
  produce,
  zip,
} from "@espalier/core/stream";
import { boom, naturals, range } from "./support.ts";

/** Gives whole numbers below a bound, the same for the same seed. */
export function createRandom(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  return (bound) => {
    state = Math.imul(state, 1664525) + 1013904223 | 0;
    return Math.floor((state >>> 0) / 2 ** 32 * bound);
  };
}

/** What one run of a chain does, and where it is made to fail. */
export class World {
  open = 0;
  steps = 0;
  failed = false;
  /** How many times each stage has reached a place where it could fail. */
  calls = [];
  onStep = () => {};

  constructor(fault) {
    this.fault = fault;
  }

  step(site, index) {
    this.calls[site] = Math.max(this.calls[site] ?? 0, index + 1);
    this.onStep(++this.steps);
    if (site !== this.fault?.site || index !== this.fault.index) return;
    this.failed = true;
    throw boom;
  }

  /** Opens something that takes time to close. */
  *hold(closing, onClose = () => {}) {
    this.open++;
    yield* ensure(() => this.#close(closing, onClose));
  }

  *#close(closing, onClose) {
    if (closing) yield* sleep(closing);
    this.open--;
    onClose();
  }
}

/** A callback that is plain, or takes time and holds a resource. */
function callback(random, site, fn, indexAt = 1) {
  const delays = range(7).map(() => random(4));
  const closing = random(3);
  const plain = random(3) === 0;
  return (world) =>
    plain
      ? (...args) => (world.step(site, args[indexAt]), fn(...args))
      : function* (...args) {
        yield* world.hold(closing);
        yield* sleep(delays[args[indexAt] % 7]);
        world.step(site, args[indexAt]);
        return fn(...args);
      };
}

/** Applies a stage that gives each item once, and checks how many it holds. */
function holding(limit, source, apply) {
  let held = 0;
  return apply(source.map((item) => {
    assert.ok(++held <= limit, `${held} items are held, and not ${limit}`);
    return item;
  })).map((item) => (held -= item.length ?? 1, item));
}

const sources = {
  iterable: (items, world) =>
    fromIterable(function* () {
      for (const [index, item] of items.entries()) {
        world.step(0, index);
        yield item;
      }
    }()),
  producer: (items, world) =>
    produce(function* (emit) {
      yield* world.hold(2);
      for (const [index, item] of items.entries()) {
        yield* sleep(item % 4);
        world.step(0, index);
        yield* emit(item);
      }
    }),
  // A stream whose `next()` would lose its item if it were halted.
  stream: (items, world) =>
    from(resource(function* (provide) {
      let index = 0;
      yield* world.hold(1);
      yield* provide({
        *next() {
          if (index === items.length) return { done: true };
          world.step(0, index);
          const value = items[index++];
          yield* sleep(value % 3);
          return { done: false, value };
        },
      });
    })),
};

const unchanged = (items) => items;

/**
 * Stages whose output does not depend on timing. `model` maps the input to the
 * output, and `stops` says whether the stage ends before its input does.
 */
const exact = {
  map(random, site) {
    const concurrency = 1 + random(4);
    const fn = callback(random, site, (n) => n * 3 % 11);
    return {
      apply: (source, world) =>
        holding(
          concurrency,
          source,
          (it) => it.map(fn(world), { concurrency }),
        ),
      model: (items) => items.map((n) => n * 3 % 11),
    };
  },
  filter(random, site) {
    const fn = callback(random, site, (n) => n % 3);
    return {
      apply: (source, world) => source.filter(fn(world)),
      model: (items) => items.filter((n) => n % 3),
    };
  },
  scan(random, site) {
    const fn = callback(random, site, (total, n) => total + n, 2);
    return {
      apply: (source, world) => source.scan(fn(world), 0),
      model: (items, total = 0) => items.map((n) => total += n),
    };
  },
  flatMap(random, site) {
    const fn = callback(random, site, (n) => range(n % 3));
    return {
      apply: (source, world) => source.flatMap(fn(world)),
      model: (items) => items.flatMap((n) => range(n % 3)),
    };
  },
  takeWhile(random, site) {
    const fn = callback(random, site, (n) => n !== 7);
    return {
      apply: (source, world) => source.takeWhile(fn(world)),
      model: (items) => items.slice(0, [...items, 7].indexOf(7)),
      stops: (items) => items.includes(7),
    };
  },
  take(random) {
    const count = random(8);
    return {
      apply: (source) => source.take(count),
      model: (items) => items.slice(0, count),
      stops: (items) => items.length >= count,
    };
  },
  drop: () => ({
    apply: (source) => source.drop(1),
    model: (items) => items.slice(1),
  }),
  changes: () => ({
    apply: (source) => source.changes(),
    model: (items) => items.filter((n, index) => n !== items[index - 1]),
  }),
  batch(random) {
    const size = 1 + random(4);
    return {
      apply: (source) =>
        holding(size, source, (it) => it.batch({ size })).map((it) =>
          it.length
        ),
      model: (items) =>
        range(Math.ceil(items.length / size))
          .map((n) => Math.min(size, items.length - n * size)),
    };
  },
  timedBatch(random) {
    const options = { size: 3, within: random(5) };
    return {
      apply: (source) =>
        holding(3, source, (it) => it.batch(options)).flatMap(unchanged),
      model: unchanged,
    };
  },
  buffer(random) {
    const size = 1 + random(3);
    return {
      apply: (source) => holding(size, source, (it) => it.buffer(size)),
      model: unchanged,
    };
  },
  lines: () => ({
    apply: (source) =>
      source.flatMap((n) => [`${n}\r`, "\n"]).lines().map((line) => +line),
    model: unchanged,
  }),
  through: () => ({
    apply: (source) =>
      source.through((it) => produce((emit) => it.forEach((n) => emit(n)))),
    model: unchanged,
  }),
  concat: () => ({
    apply: (source) => concat([5], source),
    model: (items) => [5, ...items],
  }),
  zip: () => ({
    apply: (source) =>
      zip(source, fromIterable(naturals()), interval(1)).map(([a, b]) => a + b),
    model: (items) => items.map((n, index) => n + index),
  }),
};

const sorted = (items) => [...items].sort((a, b) => a - b);

function isSubsequence(part, whole) {
  let at = 0;
  return part.every((item) => (at = whole.indexOf(item, at) + 1) > 0);
}

const inOrder = (output, input) => assert.deepEqual(output, input);

const inAnyOrder = (output, input) =>
  assert.deepEqual(sorted(output), sorted(input));

function endsWithLatest(output, input) {
  assert.ok(isSubsequence(output, input), `${output} is not in ${input}`);
  assert.equal(output.at(-1), input.at(-1));
}

const delayed = (world, n) =>
  produce(function* (emit) {
    yield* world.hold(n % 3);
    yield* sleep(n % 4);
    yield* emit(n);
  });

/** Stages whose output depends on timing. One comes last, and `check` compares its output with its input. */
const loose = {
  none: { apply: unchanged, check: inOrder },
  unordered: {
    apply: (source, world) =>
      holding(3, source, (it) =>
        it.map((n) => delayed(world, n).first(), {
          concurrency: 3,
          ordered: false,
        })),
    check: inAnyOrder,
  },
  flatMap: {
    apply: (source, world) =>
      holding(
        2,
        source,
        (it) => it.flatMap((n) => delayed(world, n), { concurrency: 2 }),
      ),
    check: inAnyOrder,
  },
  switchMap: {
    apply(source, world) {
      let open = 0;
      return source.switchMap((n) => {
        assert.equal(open, 0, "two inner sources are open");
        return produce(function* (emit) {
          open++;
          yield* world.hold(n % 3, () => open--);
          yield* sleep(n % 4);
          yield* emit(n);
        });
      });
    },
    check(output, input, failed) {
      if (failed) assert.ok(isSubsequence(output, input));
      else endsWithLatest(output, input);
    },
  },
  debounce: { apply: (source) => source.debounce(2), check: endsWithLatest },
  throttle: { apply: (source) => source.throttle(3), check: endsWithLatest },
  dropOldest: {
    apply: (source) => source.buffer(2, { overflow: "drop-oldest" }),
    check: endsWithLatest,
  },
  takeUntil: {
    apply: (source) => source.takeUntil(sleep(12)),
    check: (output, input) =>
      assert.deepEqual(output, input.slice(0, output.length)),
    stops: true,
  },
  merge: {
    apply: (source, world) =>
      merge(delayed(world, 5).map(String), source)
        .filter((item) => item !== "5"),
    check: inOrder,
  },
  combineLatest: {
    apply: (source) => combineLatest([0], source).map(([, n]) => n),
    check: inOrder,
  },
};

export const KINDS = [sources, exact].flatMap(Object.keys).concat(
  Object.keys(loose).map((name) => `last ${name}`),
);

export function createChain(seed) {
  const random = createRandom(seed);
  const pick = (table) => Object.keys(table)[random(Object.keys(table).length)];
  const items = range(random(7)).map(() => random(10));
  const source = pick(sources);
  const names = range(random(5)).map(() => pick(exact));
  const stages = names.map((name, at) => exact[name](random, at + 1));
  const last = random(3) === 0 ? "none" : pick(loose);

  return {
    kinds: [source, ...names, `last ${last}`],
    isExact: last === "none",
    build: (world) =>
      loose[last].apply(
        stages.reduce(
          (pipeline, stage) => stage.apply(pipeline, world),
          sources[source](items, world),
        ),
        world,
      ),
    /** What reaches the last stage, and whether the failure must. */
    model(fault) {
      let [list, fails] = [items, false];
      for (const [site, stage] of [{ model: unchanged }, ...stages].entries()) {
        if (site === fault?.site && fault.index < list.length) {
          [list, fails] = [list.slice(0, fault.index), true];
        }
        if (stage.stops?.(list)) fails = false;
        list = stage.model(list);
      }
      return { list, fails: fails && !loose[last].stops };
    },
    check: loose[last].check,
  };
}
