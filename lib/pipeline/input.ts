/**
 * Turns whatever can be read into a stage.
 *
 * @module
 */
import {
  type AnyOperation,
  isOperation,
  isThenable,
  iterate,
  nothing,
  type Operation,
  primitive,
  refusal,
} from "../base/mod.ts";
import { type Subscription, until } from "../operations/mod.ts";
import { stream } from "../streams/mod.ts";
import { readArray, readIterable } from "./iterables.ts";
import { Job } from "./job.ts";
import { PENDING, type Reader, type Stage } from "./reader.ts";
import { isSubscription, readStream, readSubscription } from "./relay.ts";
import { subscribeTo } from "./subscription.ts";

/** Where a pipeline keeps its last stage. A pipeline of another installed copy is read as any stream is. */
export const STAGE: unique symbol = /* @__PURE__ */ Symbol("stage");

/** The stage for an argument of `from`. `action` is for the error. */
export function toStage<T>(action: string, source: unknown): Stage<T> {
  if (Array.isArray(source)) return readArray(source);
  const suspect = Object(source);
  if (suspect === source) {
    if (STAGE in suspect) return suspect[STAGE];
    if (isOperation(source)) return readOperation(action, source);
    if (isHostSource(suspect)) {
      keepEarlyError(suspect);
      return readStream(stream(suspect));
    }
    if (Symbol.iterator in suspect) return readIterable(suspect);
    if (typeof suspect.next === "function") return readSubscription(suspect);
  }
  throw refusal(action, remedyFor(source), source);
}

/** The stage for what a callback returned, which may also be a promise of a source. */
export function resultToStage<T>(action: string, result: unknown): Stage<T> {
  if (!isThenable(result) || isOperation(result)) {
    return toStage(action, result);
  }
  return (owner, wake) => {
    const finishSetup = owner.beginSetup();
    let reader: Reader<T> | undefined;
    const job = new Job<void>();
    job.start(owner, open(), () => (finishSetup(), wake()));
    return () => {
      if (!job.ended) return PENDING;
      job.result();
      return reader!();
    };

    function* open(): Operation<void> {
      const source = yield* until(result as PromiseLike<unknown>);
      reader = toStage<T>(action, source)(owner, wake);
    }
  };
}

/** A stream gives a subscription. A callback's operation may give any other source instead. */
function readOperation<T>(action: string, source: AnyOperation): Stage<T> {
  return readStream(primitive(subscribeToResult<T>, action, source));
}

function* subscribeToResult<T>(
  action: string,
  source: AnyOperation,
): Generator<unknown, Subscription<T, unknown>> {
  const result = yield* primitive(iterate<unknown>, source);
  return isSubscription<T>(result)
    ? result
    : yield* subscribeTo(resultToStage<T>(action, result));
}

/**
 * A Node stream may fail while it waits for its turn, as in `concat`. With no
 * listener that would crash the process. The stream keeps the error for its reader.
 */
function keepEarlyError(
  source: Record<"on" | "off", (event: string, fn: () => void) => void>,
): void {
  if (!("_readableState" in source)) return;
  source.off("error", nothing);
  source.on("error", nothing);
}

/** Whether `stream()` is the way to read it. */
function isHostSource(source: object): boolean {
  if (typeof source !== "function") {
    return Symbol.asyncIterator in source || "getReader" in source;
  }
  return Reflect.get(source, Symbol.toStringTag) !== "GeneratorFunction";
}

function remedyFor(source: unknown): string {
  if (typeof source === "string") {
    return "write [text] for one item, or fromIterable(text) for its characters";
  }
  if (typeof source === "function") {
    return "give a generator function to produce(), or its generator of data to fromIterable()";
  }
  return isThenable(source)
    ? "wait for a promise first, with yield* until(promise)"
    : "expected a stream, a subscription, a collection, an async iterable or a readable stream";
}
