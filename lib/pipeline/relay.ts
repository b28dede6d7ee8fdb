/**
 * Reads streams and subscriptions that are not pipelines, one item for each
 * demand. It goes through `each`, which keeps the failure of a stream's tasks for
 * the next read, behind the items that the stream had queued.
 *
 * @module
 */
import { Answer, isOperation, type Operation, primitive } from "../base/mod.ts";
import { spawn, type Subscription, withResolvers } from "../operations/mod.ts";
import { each, type Stream } from "../streams/mod.ts";
import { Job } from "./job.ts";
import type { Owner } from "./owner.ts";
import { type Offer, startProducer } from "./producer.ts";
import { PENDING, type Stage } from "./reader.ts";

/** Tells a subscription from an iterator, which has `next` too. A pipe is both a subscription and an operation. */
export function isSubscription<T>(
  value: unknown,
): value is Subscription<T, unknown> {
  const suspect = Object(value);
  if (typeof suspect.next !== "function") return false;
  if (!(Symbol.iterator in suspect)) return !(Symbol.asyncIterator in suspect);
  return isOperation(value) && !("throw" in value);
}

/** The whole job is stopped with its owner, so that it takes no item from a queue that others share. */
export function readSubscription<T>(
  source: Subscription<T, unknown>,
): Stage<T> {
  return (owner, wake) => {
    const job = new Job();
    owner.active.add(job);
    return startProducer<T>(owner, wake, (offer) => loop(source, offer), job);
  };
}

function* loop<T>(
  source: Subscription<T, unknown>,
  offer: Offer<T>,
): Operation<void> {
  yield* offer(PENDING);
  yield* relay(yield* each(source), offer);
}

/** Subscribes at once. When the owner stops, so does the reading, and the stream closes in its turn. */
export function readStream<T>(source: Stream<T, unknown>): Stage<T> {
  return (owner, wake) => {
    const job = new Job();
    const finishSetup = owner.beginSetup();
    // Until it has subscribed, no item depends on the job.
    owner.active.add(job);
    const onSetup = (): void => {
      owner.active.delete(job);
      finishSetup();
    };
    return startProducer<T>(
      owner,
      wake,
      (offer) => hold(owner, source, offer, onSetup),
      job,
    );
  };
}

function* hold<T>(
  owner: Owner,
  source: Stream<T, unknown>,
  offer: Offer<T>,
  onSetup: () => void,
): Operation<void> {
  let items;
  try {
    items = yield* each(withoutReading(source));
  } finally {
    onSetup();
  }
  const { operation, resolve } = withResolvers<void>("stream");
  const reading = yield* spawn(() => relay(items, offer, resolve));
  const work = { stop: () => void reading.halt() };
  owner.active.add(work);
  try {
    yield* operation;
  } finally {
    owner.active.delete(work);
  }
}

/** Not `for…of`, which would close the stream as soon as this is halted. */
function* relay<T>(
  items: Iterable<T | typeof PENDING>,
  offer: Offer<T>,
  onEnd?: () => void,
): Operation<void> {
  const iterator = items[Symbol.iterator]();
  for (let turn; !(turn = iterator.next()).done;) {
    yield* offer(turn.value);
    yield* each.next();
  }
  onEnd?.();
}

/** `each` reads as soon as it has subscribed, so its first read is answered here, with `PENDING`. */
function* withoutReading<T>(
  source: Stream<T, unknown>,
): Stream<T | typeof PENDING, unknown> {
  const subscription = yield* source;
  let started = false;
  return {
    next: () =>
      started ? subscription.next() : (started = true, primitive(nothingYet)),
  };
}

function nothingYet(): Answer<IteratorYieldResult<typeof PENDING>> {
  return new Answer({ done: false, value: PENDING });
}
