/**
 * The stages that take one item at a time and hold no other.
 *
 * @module
 */
import { refusal } from "../base/mod.ts";
import { call } from "../operations/mod.ts";
import { closingAtEnd } from "./branch.ts";
import { Job, takesTime } from "./job.ts";
import { Promises } from "./promises.ts";
import { DONE, isNoItem, PENDING, type Stage } from "./reader.ts";
import { isSubscription } from "./relay.ts";

export type Callback<T> = (item: T, index: number) => unknown;
export type Reducer<T, U> = (total: U, item: T, index: number) => unknown;

const SKIP: unique symbol = /* @__PURE__ */ Symbol("skip");

/**
 * Calls `fn` for each item, and answers with what `decide` makes of the result.
 * Only a result that is a promise or an operation gets a job.
 */
function step<T, U>(
  source: Stage<T>,
  fn: Callback<T>,
  decide: (result: unknown, item: T) => U | typeof SKIP | typeof DONE,
): Stage<U> {
  return (owner, wake) => {
    const read = source(owner, wake);
    const promises = new Promises(owner);
    let index = 0;
    let running: { job: Job<unknown>; item: T } | undefined;
    return () => {
      for (;;) {
        let item, result;
        if (running === undefined) {
          item = read();
          if (isNoItem(item)) return item;
          result = fn(item, index++);
          if (takesTime(result)) {
            running = { job: new Job(), item };
            promises.follow(running.job, result, wake);
            continue;
          }
        } else {
          if (!running.job.ended) return PENDING;
          item = running.item;
          result = running.job.result();
          running = undefined;
        }
        const answer = decide(result, item);
        if (typeof answer !== "symbol" || answer !== SKIP) return answer;
      }
    };
  };
}

/** Not a `step`: V8 keeps one profile for each function, and inlines no call that all kinds of stage share. */
export function map<T, U>(source: Stage<T>, fn: Callback<T>): Stage<U> {
  return (owner, wake) => {
    const read = source(owner, wake);
    const promises = new Promises(owner);
    let index = 0;
    let running: Job<U> | undefined;
    return () => {
      if (running === undefined) {
        const item = read();
        if (isNoItem(item)) return item;
        const result = fn(item, index++);
        if (!takesTime(result)) return result as U;
        promises.follow(running = new Job(), result, wake);
      }
      const job = running;
      if (!job.ended) return PENDING;
      running = undefined;
      return job.result();
    };
  };
}

export function filter<T>(source: Stage<T>, fn: Callback<T>): Stage<T> {
  return step<T, T>(source, fn, (keep, item) => keep ? item : SKIP);
}

export function takeWhile<T>(source: Stage<T>, fn: Callback<T>): Stage<T> {
  return closingAtEnd(
    step<T, T>(source, fn, (keep, item) => keep ? item : DONE),
  );
}

export function drop<T>(source: Stage<T>, count: number): Stage<T> {
  return filter(source, (_item, index) => index >= count);
}

export function scan<T, U>(
  source: Stage<T>,
  fn: Reducer<T, U>,
  initial: U,
): Stage<U> {
  return (owner, wake) => {
    let total = initial;
    return step<T, U>(
      source,
      (item, index) => fn(total, item, index),
      (result) => total = result as U,
    )(owner, wake);
  };
}

export function changes<T>(
  source: Stage<T>,
  equals: (previous: T, item: T) => unknown,
): Stage<T> {
  return (owner, wake) => {
    let previous: T;
    return step<T, T>(
      source,
      (item, index) => index > 0 && equals(previous, item),
      (same, item) => same ? SKIP : previous = item,
    )(owner, wake);
  };
}

/** The source stays open until the read after the last item, since that item may depend on the source. */
export function take<T>(source: Stage<T>, count: number): Stage<T> {
  return closingAtEnd((owner, wake) => {
    const read = source(owner, wake);
    let left = count;
    return () => {
      if (left === 0) return DONE;
      const answer = read();
      if (answer !== PENDING) left--;
      return answer;
    };
  });
}

export function takeUntil<T>(source: Stage<T>, trigger: unknown): Stage<T> {
  return closingAtEnd((owner, wake) => {
    const stop = new Job().start(owner, call(trigger as () => unknown), wake);
    const read = source(owner, wake);
    let asked = false;
    return () => {
      const stopped = stop.ended;
      // A read that was under way may have taken an item out of a queue.
      const answer = !stopped || asked ? read() : PENDING;
      asked = answer === PENDING;
      if (!stopped || !asked) return answer;
      const result = stop.result();
      if (isSubscription(result)) {
        throw refusal(
          "take until a stream",
          "subscribing ends at once, so pass from(stream).first()",
          result,
        );
      }
      return DONE;
    };
  });
}
