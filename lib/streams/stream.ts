import { primitive, refusal } from "../base/mod.ts";
import { ensure, type Subscription } from "../operations/mod.ts";
import { RELEASE } from "./cursor.ts";
import { Reader } from "./reader.ts";
import {
  fromIterator,
  fromReadable,
  isReadable,
  type WebReadable,
} from "./suppliers.ts";
import type { Stream } from "./types.ts";

/**
 * A stream of the items of an async iterable, a web `ReadableStream` or a Node
 * `Readable`. An item is asked for only when a consumer wants one. If the
 * subscription ends first, the source is returned, cancelled or destroyed.
 *
 * @example
 * ```ts
 * import { each, run, stream } from "@espalier/core";
 *
 * async function* rows() {
 *   try {
 *     yield* ["first", "second"];
 *   } finally {
 *     console.log("closed");
 *   }
 * }
 *
 * await run(function* () {
 *   for (const row of yield* each(stream(rows()))) return row;
 * });
 * ```
 */
export function stream<T, TClose = unknown>(
  source: AsyncIterable<T, TClose>,
): Stream<T, TClose>;
/** A stream of the chunks of a web `ReadableStream`, where that is not async iterable. */
export function stream<T>(source: WebReadable<T>): Stream<T, undefined>;
export function stream<T, TClose>(
  source: AsyncIterable<T, TClose> | WebReadable<T>,
): Stream<T, TClose> {
  if (!isReadable(source)) {
    throw refusal(
      "make a stream",
      "expected an async iterable or a readable stream",
      source,
    );
  }
  return primitive(open<T, TClose>, source);
}

function* open<T, TClose>(
  source: AsyncIterable<T, TClose> | WebReadable<T>,
): Generator<unknown, Subscription<T, TClose>> {
  const reader = new Reader(fromReadable(source));
  const next = reader.reading<T, TClose>();
  yield* ensure(() => reader.release());
  return { next: () => next };
}

/**
 * Reads an async iterator as a subscription. An item that was on its way to a
 * halted consumer goes to the next. No scope owns the iterator, so it is closed
 * only by leaving an {@linkcode each} loop over it, as with `for await`.
 *
 * @example
 * ```ts
 * import { run, subscribe } from "@espalier/core";
 *
 * async function* ids() {
 *   yield 1;
 * }
 *
 * const subscription = subscribe(ids());
 * console.log(await run(() => subscription.next())); // { value: 1, done: false }
 * ```
 */
export function subscribe<T, TClose>(
  iterator: AsyncIterator<T, TClose>,
): Subscription<T, TClose> {
  if (typeof iterator?.next !== "function") {
    throw refusal(
      "subscribe",
      "expected an async iterator (for an iterable, use stream())",
      iterator,
    );
  }
  const reader = new Reader(fromIterator(iterator));
  const next = reader.reading<T, TClose>();
  const subscription = { next: () => next, [RELEASE]: () => reader.release() };
  return subscription;
}
