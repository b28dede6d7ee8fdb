import { refusal } from "../base/mod.ts";
import { toPipeline } from "./chain.ts";
import { Pacer, PENDING, type Wake } from "./reader.ts";
import type { Pipeline } from "./types.ts";

/**
 * A value that any code can read and change. As a pipeline it gives the current
 * value, then the latest after each change, and never ends.
 *
 * @example
 * ```ts
 * import { createState, type State } from "@espalier/core/stream";
 *
 * const online: State<boolean> = createState(false);
 * ```
 */
export interface State<T> extends Pipeline<T> {
  /** The current value. */
  readonly get: () => T;
  /** Replaces the value. The same value, by `Object.is`, is no change. */
  readonly set: (value: T) => void;
  /** Replaces the value with what a plain function makes of it. */
  readonly update: (fn: (value: T) => T) => void;
}

/**
 * Makes a state. A subscriber that is busy skips to the latest value, so a state
 * queues nothing, and `set` never waits.
 *
 * @example
 * ```ts
 * import { run } from "@espalier/core";
 * import { createState } from "@espalier/core/stream";
 *
 * const count = createState(0);
 * const reached = run(() => count.filter((n) => n >= 2).first());
 * count.set(1);
 * count.update((n) => n + 1);
 * console.log(await reached); // 2
 * ```
 */
export function createState<T>(initial: T): State<T> {
  let value = initial;
  const subscribers = new Set<Wake>();

  const pipeline = toPipeline<T, never>((owner, wake) => {
    // A function of its own, since two stages may share one `wake`.
    const subscriber = (): void => wake();
    subscribers.add(subscriber);
    owner.defer(() => subscribers.delete(subscriber));
    const pacer = new Pacer(wake);
    let given: T | typeof PENDING = PENDING;
    return () =>
      Object.is(given, value) || pacer.mustWait() ? PENDING : given = value;
  });

  function set(next: T): void {
    if (Object.is(value, next)) return;
    value = next;
    for (const wake of [...subscribers]) wake();
  }

  function update(fn: (value: T) => T): void {
    if (typeof fn !== "function" || Symbol.toStringTag in fn) {
      throw refusal(
        "update a state",
        "expected a plain function, neither async nor a generator (for a value, use set())",
        fn,
      );
    }
    set(fn(value));
  }

  return Object.assign(pipeline, { get: () => value, set, update });
}
