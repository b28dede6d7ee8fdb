/**
 * How long the end of a subscription waits for its source, and where the
 * source's last errors go.
 *
 * @module
 */
import { isAbort } from "../base/mod.ts";
import { currentFrame } from "../kernel/mod.ts";
import { until } from "../operations/mod.ts";
import type { Supplier } from "./suppliers.ts";

/** The real milliseconds that a source gets to close in the middle of a read, which may never be answered. */
export const READING_LIMIT = 250;
/** What a Node stream gets between reads, if it is sure to say when it has closed. */
export const CONFIRMED_LIMIT = 30_000;
/** What any other stream gets between reads. A slow close cannot be told from that of a tee's branch, which waits for its twin. */
const STREAM_LIMIT = 750;

/** What a supplier is told as its subscription ends. */
export interface Leaving {
  /** Set if the source has already given its end or its error. */
  readonly over: "ended" | "failed" | undefined;
  /** Whether the source was given a signal, and so is waited for with no limit. */
  readonly inFull: boolean;
  /** Whether a `next()` is still unanswered. */
  isReading(this: void): boolean;
  /** Fails the scope with an error that no consumer will read, or warns if the scope has gone on. */
  report(this: void, error: unknown): void;
  /** Prints an error that no scope can take. */
  warn(this: void, error: unknown): void;
}

/** Closes `supplier`, and fails the current scope with `unread` and whatever else goes wrong. */
export function* leave(
  supplier: Supplier,
  state: Pick<Leaving, "over" | "inFull" | "isReading">,
  unread: unknown[],
): Generator<unknown, void> {
  let waiting = true;
  const report = (error: unknown): void =>
    waiting ? void unread.push(error) : warn(error);
  const closing = supplier.close({ ...state, report, warn });
  if (closing) yield* until(closing.catch(report));
  waiting = false;
  for (const error of unread) {
    if (!isAbort(error)) currentFrame().record(error);
  }
}

function warn(error: unknown): void {
  if (isAbort(error)) return;
  console.error("A stream's source failed with nobody reading it:", error);
}

/** Waits for `closing`, but no longer than `limit`. Says whether it came. */
export async function within(
  limit: number,
  closing: Promise<unknown>,
): Promise<boolean> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const expired = new Promise<boolean>((resolve) => {
    timer = setTimeout(resolve, limit, false);
  });
  try {
    return await Promise.race([closing.then(() => true), expired]);
  } finally {
    clearTimeout(timer);
  }
}

/** Waits for a web or Node stream to close, for as long as it is due. Call it in the turn that cancels. */
export function waitForStream(
  closing: Promise<unknown>,
  { inFull, isReading }: Leaving,
  limit: number = STREAM_LIMIT,
): Promise<unknown> {
  if (inFull) return closing;
  return within(isReading() ? READING_LIMIT : limit, closing);
}
