import { Backlog } from "./backlog.ts";
import type { Operation } from "../base/mod.ts";

/**
 * A source of items, read one at a time, that ends with a `TClose`.
 *
 * @example
 * ```ts
 * import type { Operation, Subscription } from "@espalier/core";
 *
 * function* first<T>(items: Subscription<T, void>): Operation<T | void> {
 *   return (yield* items.next()).value;
 * }
 * ```
 */
export interface Subscription<T, TClose, R = never> {
  /** Waits for the next item, or for the end. */
  next(): Operation<IteratorResult<T, TClose>, R>;
}

/**
 * A subscription that plain code fills.
 *
 * @example
 * ```ts
 * import { createQueue, type Queue } from "@espalier/core";
 *
 * const jobs: Queue<string, void> = createQueue();
 * ```
 */
export interface Queue<T, TClose> extends Subscription<T, TClose> {
  /** Adds an item, for exactly one consumer. After `close` it is ignored. */
  add(item: T): void;
  /** Ends the queue. Once the items are used up, every `next()` gives `value`. */
  close(value: TClose): void;
}

/**
 * Makes a queue without a limit. Consumers are served in order of arrival, and
 * an item meant for one that is halted goes to the next.
 *
 * @example
 * ```ts
 * import { createQueue, run } from "@espalier/core";
 *
 * const jobs = createQueue<string, void>();
 * jobs.add("first");
 * await run(function* () {
 *   console.log((yield* jobs.next()).value);
 * });
 * ```
 */
export function createQueue<T, TClose = void>(): Queue<T, TClose> {
  const backlog = new Backlog();
  return {
    add: (item) => backlog.add(item),
    close: (value) => backlog.close(value),
    next: backlog.next as () => Operation<IteratorResult<T, TClose>>,
  };
}
