import * as core from "../../../mod.ts";
import type { Channel, Operation, Queue, Stream } from "../../../mod.ts";
import { primitive, type Run } from "../../base/mod.ts";
import { currentFrame } from "../../kernel/mod.ts";
import type { Source } from "../../streams/types.ts";
import { callAndGiveWay, letAllRun } from "./order.ts";
import { borrowable, lending } from "./shapes.ts";

/**
 * Makes a channel, which broadcasts from one operation to others. Tasks that are
 * ready run before a message is delivered, so a consumer that was just spawned
 * gets to subscribe. The sender then goes on as the caller of `lift` does.
 *
 * @example
 * ```ts
 * import { createChannel, run } from "@espalier/core/compat";
 *
 * await run(function* () {
 *   const channel = createChannel<string>();
 *   const subscription = yield* channel;
 *   yield* channel.send("hello");
 *   console.log(yield* subscription.next());
 * });
 * ```
 */
export function createChannel<T, TClose = void>(): Channel<T, TClose> {
  const signal = core.createSignal<T, TClose>();
  return {
    [Symbol.iterator]: () => signal[Symbol.iterator](),
    send: (message) =>
      borrowable(primitive(deliver, () => signal.send(message))),
    close: (value) => borrowable(primitive(deliver, () => signal.close(value))),
  };
}

function* deliver(send: () => void): Generator<unknown, void> {
  yield* letAllRun();
  yield* callAndGiveWay(send);
}

/**
 * Makes a queue without a limit, which plain code fills.
 *
 * @example
 * ```ts
 * import { createQueue, run } from "@espalier/core/compat";
 *
 * await run(function* () {
 *   const queue = createQueue<number>();
 *   queue.add(7);
 *   console.log(yield* queue.next());
 * });
 * ```
 */
export function createQueue<T, TClose = void>(): Queue<T, TClose> {
  const queue = core.createQueue<T, TClose>();
  return { ...queue, next: lending(queue.next) };
}

/**
 * Loops over a stream. Every turn must end with `yield* each.next()`.
 *
 * @example
 * ```ts
 * import { each, interval, run } from "@espalier/core/compat";
 *
 * await run(function* () {
 *   let ticks = 0;
 *   for (const _ of yield* each(interval(1))) {
 *     if (++ticks === 3) break;
 *     yield* each.next();
 *   }
 * });
 * ```
 */
export const each: typeof core.each = /* @__PURE__ */ Object.assign(
  <T, R, Q>(source: Source<T, unknown, R, Q>) =>
    borrowable(primitive(beginLoop<Iterable<T>>, core.each(source))),
  { next: () => borrowable(primitive(advanceLoop)) },
);

/** Set in a scope that has begun a loop. */
const LOOPED = /* @__PURE__ */ Symbol.for("@espalier/core.looped");

function beginLoop<T>(loop: Operation<T, unknown>): Run<T> {
  currentFrame().ownEnv().set(LOOPED, true);
  return loop[Symbol.iterator]();
}

function advanceLoop(): Run<void> {
  return currentFrame().env.find(LOOPED)
    ? core.each.next()[Symbol.iterator]()
    : advanceUnknownLoop();
}

/** The loop may be the root entry's. If there has been none, Effection has another name for the mistake. */
function* advanceUnknownLoop(): Generator<unknown, void> {
  try {
    yield* core.each.next();
  } catch (error) {
    if (
      error instanceof Error &&
      error.message.startsWith("Cannot call each.next() outside")
    ) {
      error.name = "MissingContextError";
    }
    throw error;
  }
}

/**
 * A stream that ticks every `period` milliseconds.
 *
 * @example
 * ```ts
 * import { interval, run } from "@espalier/core/compat";
 *
 * await run(function* () {
 *   const ticks = yield* interval(1);
 *   yield* ticks.next();
 * });
 * ```
 */
export function interval(period: number): Stream<void, never> {
  return borrowable(core.interval(Number(period) || 0));
}

/**
 * A stream of the events of one name that a target dispatches.
 *
 * @example
 * ```ts
 * import { on, run } from "@espalier/core/compat";
 *
 * await run(function* () {
 *   const target = new EventTarget();
 *   const pings = yield* on(target, "ping");
 *   target.dispatchEvent(new Event("ping"));
 *   console.log((yield* pings.next()).value.type);
 * });
 * ```
 */
export const on: typeof core.on = /* @__PURE__ */ lending(core.on);

/**
 * Waits for the next event of one name that a target dispatches.
 *
 * @example
 * ```ts
 * import { once, run } from "@espalier/core/compat";
 *
 * const target = new EventTarget();
 * setTimeout(() => target.dispatchEvent(new Event("ping")), 1);
 * await run(() => once(target, "ping"));
 * ```
 */
export const once: typeof core.once = /* @__PURE__ */ lending(core.once);

/**
 * Turns an async iterable into a stream.
 *
 * @example
 * ```ts
 * import { run, stream } from "@espalier/core/compat";
 *
 * await run(function* () {
 *   const numbers = yield* stream(ReadableStream.from([1, 2]));
 *   console.log(yield* numbers.next());
 * });
 * ```
 */
export const stream: typeof core.stream = /* @__PURE__ */ lending(core.stream);

/**
 * Turns an async iterator into a subscription.
 *
 * @example
 * ```ts
 * import { run, subscribe } from "@espalier/core/compat";
 *
 * const numbers = subscribe(ReadableStream.from([1, 2]).values());
 * console.log(await run(numbers.next));
 * ```
 */
export function subscribe<T, TClose>(
  iterator: AsyncIterator<T, TClose>,
): core.Subscription<T, TClose> {
  const subscription = core.subscribe(iterator);
  subscription.next = lending(subscription.next.bind(subscription));
  return subscription;
}
