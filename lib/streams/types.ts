import type { Operation } from "../base/mod.ts";
import type { Subscription } from "../operations/mod.ts";

/**
 * A recipe for a subscription. Each `yield*` makes a new one, which lasts until
 * the current scope ends. `R` is what subscribing and reading require.
 *
 * @example
 * ```ts
 * import { createQueue, resource, type Stream } from "@espalier/core";
 *
 * const greetings: Stream<string, void> = resource(function* (provide) {
 *   const queue = createQueue<string, void>();
 *   queue.add("hello");
 *   queue.close();
 *   yield* provide(queue);
 * });
 * ```
 */
export type Stream<T, TClose, R = never> = Operation<
  Subscription<T, TClose, R>,
  R
>;

/** What can be read to its end: a stream, or a subscription taken earlier. `R` is for subscribing, and `Q` for reading. */
export type Source<T, TClose, R = never, Q = never> =
  | Operation<Subscription<T, TClose, Q>, R>
  | Subscription<T, TClose, Q>;
