import { type Operation, primitive } from "../base/mod.ts";
import { giveWay } from "../operations/give-way.ts";
import { createSignal } from "./signal.ts";
import type { Stream } from "./types.ts";

/**
 * A stream that operations feed.
 *
 * @example
 * ```ts
 * import { type Channel, createChannel } from "@espalier/core";
 *
 * const news: Channel<string, void> = createChannel();
 * ```
 */
export interface Channel<T, TClose> extends Stream<T, TClose> {
  /** Queues `message` for every current subscriber. With none, it is dropped. */
  send(message: T): Operation<void>;
  /** Ends every current subscription, after the messages that it has queued. */
  close(value: TClose): Operation<void>;
}

/**
 * Makes a channel, which broadcasts from one operation to others. Tasks that are
 * ready run before a message is delivered, so one that was just spawned gets to
 * subscribe, and again before the sender goes on. It never waits for a slow
 * subscriber.
 *
 * @example
 * ```ts
 * import { createChannel, each, run, spawn } from "@espalier/core";
 *
 * await run(function* () {
 *   const news = createChannel<string>();
 *   yield* spawn(function* () {
 *     for (const headline of yield* each(news)) {
 *       console.log(headline);
 *       yield* each.next();
 *     }
 *   });
 *   yield* news.send("Nothing was missed");
 * });
 * ```
 */
export function createChannel<T, TClose = void>(): Channel<T, TClose> {
  const signal = createSignal<T, TClose>();
  return {
    ...signal,
    send: (message) => primitive(deliver<T>, signal.send, message),
    close: (value) => primitive(deliver<TClose>, signal.close, value),
  };
}

function* deliver<T>(
  send: (value: T) => void,
  value: T,
): Generator<unknown, void> {
  yield* giveWay;
  send(value);
  yield* giveWay;
}
