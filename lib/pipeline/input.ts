/**
 * Turns whatever can be read into a stage.
 *
 * @module
 */
import {
  isOperation,
  isThenable,
  iterate,
  type Operation,
  primitive,
  refusal,
} from "../base/mod.ts";
import { type Subscription, until } from "../operations/mod.ts";
import { each, stream } from "../streams/mod.ts";
import { readArray, readIterable } from "./iterables.ts";
import { Job } from "./job.ts";
import { type Offer, startProducer } from "./producer.ts";
import { PENDING, type Reader, type Stage } from "./reader.ts";
import { subscribeTo } from "./subscription.ts";

/** Where a pipeline keeps its last stage. A pipeline of another installed copy is read as any stream is. */
export const STAGE: unique symbol = /* @__PURE__ */ Symbol("stage");

/** The stage for an argument of `from`. `action` is for the error. */
export function toStage<T>(action: string, source: unknown): Stage<T> {
  if (Array.isArray(source)) return readArray(source);
  const suspect = Object(source);
  if (suspect === source) {
    if (STAGE in suspect) return suspect[STAGE];
    if (isOperation(source)) return readStream(action, source as Operation<T>);
    if (isHostSource(suspect)) return readStream(action, stream(suspect));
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

function readSubscription<T>(source: Subscription<T, unknown>): Stage<T> {
  return (owner, wake) =>
    startProducer<T>(owner, wake, (offer) => relayOnDemand(source, offer));
}

function* relayOnDemand<T>(
  source: Subscription<T, unknown>,
  offer: Offer<T>,
): Operation<void> {
  yield* offer(PENDING);
  yield* relay(source, offer);
}

/** Subscribes at once, and reads on demand. The operation may also give any other source. */
function readStream<T>(action: string, source: Operation<unknown>): Stage<T> {
  return (owner, wake) => {
    const finishSetup = owner.beginSetup();
    return startProducer<T>(
      owner,
      wake,
      (offer) => relayStream(action, source, offer, finishSetup),
    );
  };
}

function* relayStream<T>(
  action: string,
  source: Operation<unknown>,
  offer: Offer<T>,
  finishSetup: () => void,
): Operation<void> {
  try {
    yield* relay(subscribeOnly<T>(action, source, finishSetup), offer);
  } finally {
    finishSetup();
  }
}

/** `each` keeps the failure of a stream's tasks for the next read, behind the items that the stream had queued. */
function* relay<T>(
  source:
    | Subscription<T | typeof PENDING, unknown>
    | Operation<Subscription<T | typeof PENDING, unknown>>,
  offer: Offer<T>,
): Operation<void> {
  for (const item of yield* each(source)) {
    yield* offer(item);
    yield* each.next();
  }
}

/** `each` reads as soon as it has subscribed, so its first read is answered here, with `PENDING`. */
function* subscribeOnly<T>(
  action: string,
  source: Operation<unknown>,
  finishSetup: () => void,
): Operation<Subscription<T | typeof PENDING, unknown>> {
  const result = yield* primitive(iterate<unknown>, source);
  const subscription = isSubscription<T>(result)
    ? result
    : yield* subscribeTo(resultToStage<T>(action, result));
  finishSetup();
  let started = false;
  return {
    next: () => started ? subscription.next() : (started = true, NOTHING_YET),
  };
}

const NOTHING_YET: Operation<IteratorYieldResult<typeof PENDING>> =
  /* @__PURE__ */ primitive(function* (): Generator<
    never,
    IteratorYieldResult<typeof PENDING>
  > {
    return { done: false, value: PENDING };
  });

/** Tells a subscription from an iterator, which has `next` too, and is iterable. */
export function isSubscription<T>(
  value: unknown,
): value is Subscription<T, unknown> {
  const suspect = Object(value);
  return typeof suspect.next === "function" &&
    !(Symbol.asyncIterator in suspect) && !(Symbol.iterator in suspect);
}
