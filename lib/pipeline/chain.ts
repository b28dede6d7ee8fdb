import {
  checkFunction,
  isOperation,
  isThenable,
  type Operation,
  refusal,
} from "../base/mod.ts";
import type { Subscription } from "../operations/mod.ts";
import {
  checkCallback,
  checkChoice,
  checkEncoding,
  checkLimit,
  checkOptions,
  checkReducer,
  checkTime,
} from "./checks.ts";
import { mapConcurrently } from "./concurrent.ts";
import { flatMap, switchMap } from "./flatten.ts";
import { resultToStage, STAGE } from "./input.ts";
import { lines } from "./lines.ts";
import { batch, buffer, debounce, type Overflow, throttle } from "./pace.ts";
import { pipeTo } from "./pipe-to.ts";
import type { Stage } from "./reader.ts";
import { drain, last, toArray } from "./results.ts";
import * as steps from "./steps.ts";
import { subscribeTo } from "./subscription.ts";
import type { Pipeline } from "./types.ts";

/** Gives a stage the methods of a pipeline. Stages do not track requirements: the caller's signature does. */
export function toPipeline<T, R>(stage: Stage<T>): Pipeline<T, R> {
  return new Chain(stage) as unknown as Pipeline<T, R>;
}

/** The methods of {@linkcode Pipeline}. Each checks its arguments, and leaves the work to a stage. */
class Chain<T> implements Record<keyof Pipeline<T>, unknown> {
  readonly [STAGE]: Stage<T>;

  constructor(stage: Stage<T>) {
    this[STAGE] = stage;
  }

  get [Symbol.toStringTag](): string {
    return "Operation";
  }

  [Symbol.iterator](): Iterator<unknown, Subscription<T, void>> {
    return subscribeTo(this[STAGE])[Symbol.iterator]();
  }

  map(
    fn: steps.Callback<T>,
    options?: { concurrency?: number; ordered?: boolean },
  ): Chain<unknown> {
    const { concurrency = 1, ordered = true } = checkOptions(
      "map",
      options,
      "concurrency",
      "ordered",
    );
    checkChoice("map", "ordered", ordered, [true, false]);
    return new Chain(mapStage("map", this[STAGE], fn, concurrency, ordered));
  }

  filter(fn: steps.Callback<T>): Chain<T> {
    checkCallback("filter", fn);
    return new Chain(steps.filter(this[STAGE], fn));
  }

  scan<U>(fn: steps.Reducer<T, U>, initial: U): Chain<U> {
    checkReducer("scan", fn, arguments.length);
    return new Chain(steps.scan(this[STAGE], fn, initial));
  }

  flatMap(
    fn: steps.Callback<T>,
    options?: { concurrency?: number },
  ): Chain<unknown> {
    const action = "flatMap";
    const { concurrency = 1 } = checkOptions(action, options, "concurrency");
    checkFunction(action, fn);
    checkLimit(action, "concurrency", concurrency);
    return new Chain(flatMap(this[STAGE], fn, concurrency));
  }

  switchMap(fn: steps.Callback<T>): Chain<unknown> {
    checkFunction("switchMap", fn);
    return new Chain(switchMap(this[STAGE], fn));
  }

  changes(equals: (previous: T, item: T) => unknown = Object.is): Chain<T> {
    checkCallback("compare items", equals);
    return new Chain(steps.changes(this[STAGE], equals));
  }

  lines(
    options?: { encoding?: string; fatal?: boolean; maxLength?: number },
  ): Chain<string> {
    const action = "split lines";
    const { encoding, fatal = true, maxLength = 2 ** 24 } = checkOptions(
      action,
      options,
      "encoding",
      "fatal",
      "maxLength",
    );
    if (encoding !== undefined) checkEncoding(encoding);
    checkChoice(action, "fatal", fatal, [true, false]);
    checkLimit(action, "maxLength", maxLength);
    return new Chain(lines(this[STAGE], encoding, fatal, maxLength));
  }

  through(fn: (source: this) => unknown): Chain<unknown> {
    if (typeof fn !== "function") {
      const rule = "expected a function from a pipeline to a source";
      throw refusal("pass a pipeline through", rule, fn);
    }
    const action = "read what through's function returned";
    return new Chain((owner, wake) =>
      resultToStage(action, fn(this))(owner, wake)
    );
  }

  take(count: number): Chain<T> {
    checkLimit("take", "count", count, 0);
    return new Chain(steps.take(this[STAGE], count));
  }

  takeWhile(fn: steps.Callback<T>): Chain<T> {
    checkCallback("takeWhile", fn);
    return new Chain(steps.takeWhile(this[STAGE], fn));
  }

  takeUntil(trigger: unknown): Chain<T> {
    if (STAGE in Object(trigger)) {
      throw new TypeError(
        "Cannot take until a pipeline: subscribing ends at once, so pass pipeline.first()",
      );
    }
    if (!isOperation(trigger) && !isThenable(trigger)) {
      if (typeof trigger !== "function") {
        const rule =
          'expected an operation, such as sleep(ms) or once(signal, "abort")';
        throw refusal("takeUntil", rule, trigger);
      }
      checkCallback("takeUntil", trigger);
    }
    return new Chain(steps.takeUntil(this[STAGE], trigger));
  }

  drop(count: number): Chain<T> {
    checkLimit("drop", "count", count, 0);
    return new Chain(steps.drop(this[STAGE], count));
  }

  debounce(duration: number): Chain<T> {
    checkTime("debounce", "duration", duration);
    return new Chain(debounce(this[STAGE], duration));
  }

  throttle(duration: number): Chain<T> {
    checkTime("throttle", "duration", duration);
    return new Chain(throttle(this[STAGE], duration));
  }

  batch(options: { size?: number; within?: number }): Chain<T[]> {
    const given = checkOptions("batch", options, "size", "within");
    const { size = Infinity, within = Infinity } = given;
    if (given.size === undefined && given.within === undefined) {
      throw refusal("batch", "give { size }, { within } or both", options);
    }
    checkLimit("batch", "size", size);
    checkTime("batch", "within", within);
    return new Chain(batch(this[STAGE], size, within));
  }

  buffer(size: number, options?: { overflow?: Overflow }): Chain<T> {
    const { overflow = "wait" } = checkOptions("buffer", options, "overflow");
    checkLimit("buffer", "size", size);
    checkChoice("buffer", "overflow", overflow, OVERFLOWS);
    return new Chain(buffer(this[STAGE], size, overflow));
  }

  forEach(
    fn: steps.Callback<T>,
    options?: { concurrency?: number },
  ): Operation<void> {
    const action = "run forEach";
    const { concurrency = 1 } = checkOptions(action, options, "concurrency");
    return drain(mapStage(action, this[STAGE], fn, concurrency, false));
  }

  toArray(): Operation<T[]> {
    return toArray(this[STAGE]);
  }

  reduce<U>(fn: steps.Reducer<T, U>, initial: U): Operation<U> {
    checkReducer("reduce", fn, arguments.length);
    return last(steps.scan(this[STAGE], fn, initial), initial);
  }

  first(): Operation<T | undefined> {
    return last(steps.take(this[STAGE], 1), undefined);
  }

  last(): Operation<T | undefined> {
    return last(this[STAGE], undefined);
  }

  pipeTo(destination: unknown, options?: { close?: boolean }): Operation<void> {
    const { close } = checkOptions("pipe", options, "close");
    checkChoice("pipe", "close", close ?? true, [true, false]);
    return pipeTo(this[STAGE], destination, close);
  }
}

const OVERFLOWS: Overflow[] = ["wait", "drop-oldest", "drop-newest"];

function mapStage<T>(
  action: string,
  source: Stage<T>,
  fn: steps.Callback<T>,
  concurrency: number,
  ordered: boolean,
): Stage<unknown> {
  checkCallback(action, fn);
  checkLimit(action, "concurrency", concurrency);
  return concurrency === 1
    ? steps.map(source, fn)
    : mapConcurrently(source, fn, concurrency, ordered);
}
