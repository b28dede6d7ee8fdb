/**
 * Gives async iterators, web streams and Node streams one shape, and knows how
 * to close each without hanging.
 *
 * @module
 */

/** Something to pull items from. */
export interface Supplier<T = unknown, TClose = unknown> {
  next(): PromiseLike<IteratorResult<T, TClose>>;
  /** Called at most once, and only before the end. `busy` says whether a `next()` is still unanswered. */
  cancel(busy: () => boolean): Promise<void>;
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

interface NodeReadable<T, TClose> extends AsyncIterable<T, TClose> {
  readonly closed: boolean;
  readonly _readableState?: { emitClose?: boolean };
  destroy(): void;
  on(event: string, listener: (error?: Error) => void): void;
}

/** How long to wait, in real milliseconds, for a cancellation that may never be answered. */
const PATIENCE = 250;

function ignore(): void {}

/** Waits for `closing`, but no longer than `PATIENCE`. Says whether it came. */
async function within(closing: unknown): Promise<boolean> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const expired = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, PATIENCE, false);
  });
  try {
    return await Promise.race([Promise.all([closing]).then(Boolean), expired]);
  } finally {
    clearTimeout(timer);
  }
}

/** Lets a later failure of `closing` be an unhandled rejection, there being no scope left to take it. */
function leaveBehind(closing: unknown): void {
  Promise.resolve(closing).then(ignore);
}

export function fromIterator<T, TClose>(
  iterator: AsyncIterator<T, TClose>,
): Supplier<T, TClose> {
  return {
    next: () => iterator.next(),
    async cancel(busy): Promise<void> {
      const closing = iterator.return?.();
      // A generator answers return() only after next(), which may be never.
      if (busy() && !await within(closing) && busy()) {
        return leaveBehind(closing);
      }
      await closing;
    },
  };
}

function fromWeb<T, TClose>(readable: WebReadable<T>): Supplier<T, TClose> {
  const reader = readable.getReader();
  return {
    async next(): Promise<IteratorResult<T, TClose>> {
      let result;
      try {
        return (result = await reader.read()) as IteratorResult<T, TClose>;
      } finally {
        if (!result || result.done) reader.releaseLock();
      }
    },
    async cancel(busy): Promise<void> {
      const reading = busy();
      // A stream that had failed already repeats its error, which is not the teardown's.
      const healthy = reader.closed.then(() => true, () => false);
      const closing = reader.cancel().catch(async (error) => {
        if (await healthy) throw error;
      });
      reader.releaseLock();
      // A source that is stuck in a read may be stuck in this too.
      if (!reading) await closing;
      else if (!await within(closing)) leaveBehind(closing);
    },
  };
}

function fromNode<T, TClose>(
  readable: NodeReadable<T, TClose>,
): Supplier<T, TClose> {
  const iterator = readable[Symbol.asyncIterator]();
  let started = false;
  return {
    next: () => (started = true, iterator.next()),
    async cancel(busy): Promise<void> {
      const reading = busy();
      const closing = readable.closed ||
        new Promise<void>((resolve, reject) => {
          readable.on("close", () => resolve());
          readable.on("error", (error) => {
            if (error?.name !== "AbortError") reject(error);
          });
        });
      // The iterator's own way spares a server request's socket, but works only between reads.
      if (started && !reading) iterator.return?.().then(ignore, ignore);
      else readable.destroy();
      // A stream made with `emitClose: false` may never answer.
      if (readable._readableState?.emitClose && !reading) await closing;
      else if (!await within(closing)) leaveBehind(closing);
    },
  };
}

export function isReadable(source: unknown): boolean {
  const suspect = Object(source);
  return typeof suspect.getReader === "function" ||
    typeof suspect[Symbol.asyncIterator] === "function";
}

export function fromReadable<T, TClose>(
  source: AsyncIterable<T, TClose> | WebReadable<T>,
): Supplier<T, TClose> {
  if ("getReader" in source) return fromWeb(source);
  if ("destroy" in source && "pipe" in source && "on" in source) {
    return fromNode(source as unknown as NodeReadable<T, TClose>);
  }
  return fromIterator(source[Symbol.asyncIterator]());
}
