import { primitive, refusal } from "../base/mod.ts";
import { ensure, type Subscription, until } from "../operations/mod.ts";
import { RELEASE } from "./cursor.ts";
import {
  fromIterator,
  fromReadable,
  isReadable,
  type Supplier,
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
  const next = primitive(take<T, TClose>, reader);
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
  const next = primitive(take<T, TClose>, reader);
  const subscription = { next: () => next, [RELEASE]: () => reader.release() };
  return subscription;
}

/** Asks a supplier for one answer at a time, and keeps it until a consumer resumes with it. */
class Reader<T, TClose> {
  readonly supplier: Supplier<T, TClose>;
  /** Resolves when the answer that was asked for has come. */
  asking: Promise<void> | undefined = undefined;
  answer:
    | { result: IteratorResult<T, TClose> }
    | { error: unknown }
    | undefined;
  /** What every read gives once there is nothing more to ask for. */
  ending: IteratorReturnResult<TClose> | undefined = undefined;
  /** Whether the last answer was an error, after which a source has closed itself. */
  failed = false;

  constructor(supplier: Supplier<T, TClose>) {
    this.supplier = supplier;
  }

  ask(): Promise<void> {
    return this.asking ??= Promise.resolve(this.supplier.next()).then(
      (result) => {
        this.asking = undefined;
        this.failed = false;
        if (result?.done) this.ending = result;
        else this.answer = { result };
      },
      (error) => {
        this.asking = undefined;
        this.failed = true;
        // After a release, it is only the echo of the cancellation.
        if (!this.ending) this.answer = { error };
      },
    );
  }

  release(): Promise<void> | undefined {
    if (this.ending) return;
    this.ending = { done: true, value: undefined as TClose };
    if (this.failed) return;
    return this.supplier.cancel(() => this.asking !== undefined);
  }
}

function* take<T, TClose>(
  reader: Reader<T, TClose>,
): Generator<unknown, IteratorResult<T, TClose>> {
  while (!reader.answer) {
    if (reader.ending && !reader.asking) return reader.ending;
    yield* until(reader.ask());
  }
  const { answer } = reader;
  reader.answer = undefined;
  if ("error" in answer) throw answer.error;
  return answer.result;
}
