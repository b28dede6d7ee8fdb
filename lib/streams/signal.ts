import { type ContextWithDefault, createContext } from "../context/mod.ts";
import { primitive } from "../base/mod.ts";
import { batch } from "../kernel/mod.ts";
import {
  createQueue,
  ensure,
  type Queue,
  type Subscription,
} from "../operations/mod.ts";
import type { Stream } from "./types.ts";

/**
 * A stream that plain code feeds. Its methods work detached, so they can be
 * passed as callbacks.
 *
 * @example
 * ```ts
 * import { createSignal, type Signal } from "@espalier/core";
 *
 * const clicks: Signal<Event, void> = createSignal();
 * new EventTarget().addEventListener("click", clicks.send);
 * ```
 */
export interface Signal<T, TClose> extends Stream<T, TClose> {
  /** Queues `value` for every current subscriber. With none, it is dropped. */
  send(value: T): void;
  /** Ends every current subscription, after the items that it has queued. */
  close(value: TClose): void;
}

/**
 * Makes the queue behind each new subscription to a signal, a channel or
 * {@linkcode on}. Give it another value to filter or limit what is queued.
 *
 * @example
 * ```ts
 * import { createQueue, createSignal, run, SignalQueueFactory } from "@espalier/core";
 *
 * function skipEmpty<T, TClose>() {
 *   const queue = createQueue<T, TClose>();
 *   return { ...queue, add: (item: T) => item && queue.add(item) };
 * }
 *
 * await run(function* () {
 *   const lines = createSignal<string>();
 *   const subscription = yield* SignalQueueFactory.with(skipEmpty, () => lines);
 *   lines.send("");
 *   lines.send("text");
 *   console.log((yield* subscription.next()).value); // "text"
 * });
 * ```
 */
export const SignalQueueFactory: ContextWithDefault<typeof createQueue> =
  /* @__PURE__ */ createContext("@espalier/core.signalQueue", createQueue);

/**
 * Makes a signal, which turns calls from plain code into a stream. Every
 * subscriber has a queue of its own, and all have an item before any runs.
 * Between operations, prefer {@linkcode createChannel}.
 *
 * @example
 * ```ts
 * import { createSignal, each, run } from "@espalier/core";
 *
 * const readings = createSignal<number, void>();
 * const task = run(function* () {
 *   for (const reading of yield* each(readings)) {
 *     console.log(reading);
 *     yield* each.next();
 *   }
 * });
 * readings.send(21);
 * readings.close();
 * await task;
 * ```
 */
export function createSignal<T, TClose = never>(): Signal<T, TClose> {
  const queues = new Set<Queue<T, TClose>>();
  const subscribe = primitive(join<T, TClose>, queues);
  const add = (value: T): void => {
    for (const queue of queues) queue.add(value);
  };
  const end = (value: TClose): void => {
    for (const queue of queues) queue.close(value);
  };
  return {
    [Symbol.iterator]: () => subscribe[Symbol.iterator](),
    send: (value) => batch(add, value),
    close: (value) => batch(end, value),
  };
}

function* join<T, TClose>(
  queues: Set<Queue<T, TClose>>,
): Generator<unknown, Subscription<T, TClose>> {
  const queue = (yield* SignalQueueFactory.expect())<T, TClose>();
  queues.add(queue);
  yield* ensure(() => queues.delete(queue));
  return { next: () => queue.next() };
}
