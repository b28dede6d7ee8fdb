/**
 * Gives async iterators, web streams and Node streams one shape, and knows how
 * to close each without hanging.
 *
 * @module
 */
import { nothing, refusal } from "../base/mod.ts";
import {
  type Leaving,
  READING_LIMIT,
  waitForStream,
  within,
} from "./leaving.ts";
import { fromNode, isNodeReadable } from "./node-readable.ts";

type Answer = PromiseLike<IteratorResult<unknown, unknown>>;

/** Something to pull items from. */
export interface Supplier {
  next(): Answer;
  /** Called once, as the subscription ends. */
  close(leaving: Leaving): Promise<void> | undefined;
}

/** The part of a web `ReadableStream` that is used. Not every browser makes one async iterable. */
export interface WebReadable<T> {
  /** Locks the stream to a reader. */
  getReader(): {
    read(): Promise<
      { done: false; value: T } | { done: true; value?: unknown }
    >;
    cancel(): Promise<void>;
    releaseLock(): void;
    readonly closed: Promise<unknown>;
  };
}

export function fromIterator(iterator: AsyncIterator<unknown>): Supplier {
  let latest: Answer | undefined;
  async function cancel(leaving: Leaving): Promise<void> {
    const { isReading, inFull, report } = leaving;
    // A hand-written return() may reject the read to end it. A generator's cannot.
    if (isReading() && (inFull || iterator.throw || !iterator.return)) {
      Promise.resolve(latest).catch(report);
    }
    const closing = Promise.resolve(iterator.return?.());
    // A generator answers return() only after next(), which may be never.
    const stuck = !inFull && isReading() &&
      !await within(READING_LIMIT, closing) && isReading();
    // With no scope left to take it, a failure to close is an unhandled rejection.
    if (stuck) closing.then(nothing);
    else await closing;
  }
  return {
    next: () => latest = iterator.next(),
    close: (leaving) => leaving.over ? undefined : cancel(leaving),
  };
}

function fromWeb(readable: WebReadable<unknown>): Supplier {
  const reader = readable.getReader();
  let latest: Answer | undefined;
  let locked = true;
  function unlock(): void {
    if (locked) reader.releaseLock();
    locked = false;
  }
  async function read(): Promise<IteratorResult<unknown, unknown>> {
    if (!locked) return { done: true, value: undefined };
    let result;
    try {
      return (result = await reader.read()) as IteratorResult<unknown, unknown>;
    } finally {
      if (!result || result.done) unlock();
    }
  }
  async function cancel(leaving: Leaving): Promise<void> {
    const { report, warn } = leaving;
    const answered = Promise.resolve(leaving.isReading() && latest).catch(
      report,
    );
    if (!locked) return void await answered;
    const healthy = reader.closed.then(() => true, () => false);
    // A stream that had failed repeats its error here. If nobody ever read it, no scope relied on it.
    const closing = reader.cancel().catch(async (error) => {
      (latest || await healthy ? report : warn)(error);
    });
    unlock();
    await waitForStream(Promise.all([answered, closing]), leaving);
  }
  return {
    next: () => latest = read(),
    close: (leaving) => leaving.over ? undefined : cancel(leaving),
  };
}

/** A supplier for a source that is still being opened. */
export function fromPromise(source: PromiseLike<unknown>): Supplier {
  let supplier: Supplier | undefined;
  let closed = false;
  const opening = Promise.resolve(source).then((opened) =>
    supplier = fromReadable(opened)
  );
  // The first read or the close passes a failure on.
  opening.catch(nothing);
  return {
    next: () =>
      supplier?.next() ??
        opening.then((opened) =>
          closed ? { done: true, value: undefined } : opened.next()
        ),
    close(leaving): Promise<void> | undefined {
      closed = true;
      if (supplier || leaving.over) return supplier?.close(leaving);
      return opening.then((opened) => opened.close(leaving));
    },
  };
}

export function isReadable(source: unknown): boolean {
  const suspect = Object(source);
  return typeof suspect.getReader === "function" ||
    typeof suspect[Symbol.asyncIterator] === "function";
}

export function fromReadable(source: unknown): Supplier {
  if (!isReadable(source)) {
    throw refusal(
      "read a stream",
      "its function must return an async iterable or a readable stream",
      source,
    );
  }
  const readable = source as AsyncIterable<unknown> | WebReadable<unknown>;
  if ("getReader" in readable) return fromWeb(readable);
  if (isNodeReadable(readable)) return fromNode(readable);
  return fromIterator(readable[Symbol.asyncIterator]());
}
