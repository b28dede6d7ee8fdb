import { isThenable, primitive, refusal } from "../base/mod.ts";
import {
  ensure,
  type Subscription,
  useAbortSignal,
} from "../operations/mod.ts";
import { RELEASE } from "./cursor.ts";
import { Reader } from "./reader.ts";
import {
  fromIterator,
  fromPromise,
  fromReadable,
  isReadable,
  type WebReadable,
} from "./suppliers.ts";
import type { Stream } from "./types.ts";

/** Makes a source that stops when `signal` is aborted. */
type Opener<Source> = (signal: AbortSignal) => Source | PromiseLike<Source>;

/**
 * A stream of the items of an async iterable, a web `ReadableStream` or a Node
 * `Readable`. An item is asked for only when a consumer wants one. If the
 * subscription ends first, the source is returned, cancelled or destroyed. The
 * wait for that has a limit, unless the source is an iterator between reads.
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
/**
 * A stream that calls `open` for a new source at each subscription. Leaving
 * aborts the signal, waits for the source to close however long that takes, and
 * reports what the source throws, the abort aside. `open` may be async.
 *
 * @example
 * ```ts
 * import { each, run, stream } from "@espalier/core";
 *
 * const body = stream(async (signal) => {
 *   const response = await fetch("data:,pear", { signal });
 *   return response.body!;
 * });
 *
 * await run(function* () {
 *   for (const chunk of yield* each(body)) return chunk.length;
 * });
 * ```
 */
export function stream<T, TClose = unknown>(
  open: Opener<AsyncIterable<T, TClose>>,
): Stream<T, TClose>;
/** A stream that opens a web `ReadableStream` at each subscription, where that is not async iterable. */
export function stream<T>(open: Opener<WebReadable<T>>): Stream<T, undefined>;
/** A stream of the chunks of a web `ReadableStream`, where that is not async iterable. */
export function stream<T>(source: WebReadable<T>): Stream<T, undefined>;
export function stream<T, TClose>(source: unknown): Stream<T, TClose> {
  if (isReadable(source)) return primitive(borrow<T, TClose>, source);
  if (typeof source !== "function") {
    throw refusal(
      "make a stream",
      "expected an async iterable or a readable stream, or a function that returns one",
      source,
    );
  }
  return primitive(openAfresh<T, TClose>, source as Opener<unknown>);
}

function* borrow<T, TClose>(
  source: unknown,
): Generator<unknown, Subscription<T, TClose>> {
  const reader = new Reader(fromReadable(source));
  yield* ensure(() => reader.releasing(false));
  return subscriptionOf(reader);
}

function* openAfresh<T, TClose>(
  open: Opener<unknown>,
): Generator<unknown, Subscription<T, TClose>> {
  let reader: Reader | undefined = undefined;
  // Registered before the signal, so that the abort comes first.
  yield* ensure(() => reader?.releasing(true));
  const source = open(yield* useAbortSignal());
  reader = new Reader(
    isThenable(source) && !isReadable(source)
      ? fromPromise(source)
      : fromReadable(source),
  );
  return subscriptionOf(reader);
}

function subscriptionOf<T, TClose>(reader: Reader): Subscription<T, TClose> {
  return { next: reader.next as Subscription<T, TClose>["next"] };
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
  const release = { [RELEASE]: () => reader.releasing(false) };
  return { ...subscriptionOf<T, TClose>(reader), ...release };
}
