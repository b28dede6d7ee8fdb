import type { Effect, Operation } from "./types.ts";

/** One run of an operation. The kernel does not track requirements. */
export type Run<T = unknown> = Iterator<unknown, T, unknown>;

/**
 * Every built-in operation is one of these: a function that starts a run, and
 * its arguments. That makes it reusable without a closure, and lets the engine
 * see a single shape at each `yield*`.
 */
export class Primitive<T, A = unknown, B = unknown> implements Operation<T> {
  declare readonly startRun: (a: A, b: B) => Run<T>;
  declare readonly a: A;
  declare readonly b: B;
  declare readonly [Symbol.iterator]: () => Iterator<Effect, T, unknown>;

  constructor(
    start: (a: A, b: B) => Run<T>,
    a: A,
    b: B,
    iterate: (this: Primitive<T, A, B>) => Run<T>,
  ) {
    this.startRun = start;
    this.a = a;
    this.b = b;
    // Its own property, so that `{ ...operation, extra }` is an operation too.
    this[Symbol.iterator] = iterate as () => Iterator<Effect, T, unknown>;
  }

  get [Symbol.toStringTag](): string {
    return "Operation";
  }
}

function startPrimitive<T, A, B>(this: Primitive<T, A, B>): Run<T> {
  return this.startRun(this.a, this.b);
}

/**
 * A reusable operation that calls `start(a, b)` each time it is run. `start` is
 * declared once, at module level, and may be a generator function: making a
 * generator closure for each call costs forty times as much.
 */
export function primitive<T, A = undefined, B = undefined>(
  start: (a: A, b: B) => Run<T>,
  a?: A,
  b?: B,
): Operation<T> {
  return new Primitive(start, a as A, b as B, startPrimitive);
}

/**
 * `primitive` for the operations that programs use most. Those of one `start`
 * get an iterator method of their own, so V8 can inline `start` at a `yield*`.
 */
export function primitivesOf<T, A = undefined, B = undefined>(
  start: (a: A, b: B) => Run<T>,
): (a?: A, b?: B) => Operation<T> {
  function iterate(this: Primitive<T, A, B>): Run<T> {
    return start(this.a, this.b);
  }
  return (a, b) => new Primitive(start, a as A, b as B, iterate);
}

/**
 * A run that has its result already, and is its own iterator result. It yields
 * nothing, so its cost does not depend on the depth of `yield*`.
 */
export class Answer<T> {
  declare readonly done: true;
  declare readonly value: T;

  constructor(value: T) {
    this.done = true;
    this.value = value;
  }

  next(): IteratorReturnResult<T> {
    return this;
  }
}

/** For a callback that has nothing to do. */
export function nothing(): void {}

/** A run with no result and nothing left to do. */
export const ENDED: Run<undefined> = /* @__PURE__ */ new Answer(undefined);
