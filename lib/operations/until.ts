import {
  isThenable,
  type Operation,
  primitivesOf,
  refusal,
} from "../base/mod.ts";
import { awaitPromise } from "../kernel/mod.ts";

const awaiting = /* @__PURE__ */ primitivesOf(awaitPromise);

/**
 * Waits for a promise. A halt stops the waiting and not the work behind it: for
 * that, give the work a signal from {@linkcode useAbortSignal}.
 *
 * @example
 * ```ts
 * import { run, until } from "@espalier/core";
 *
 * await run(function* () {
 *   console.log(yield* until(Promise.resolve(42)));
 * });
 * ```
 */
export function until<T>(promise: PromiseLike<T>): Operation<T> {
  if (!isThenable(promise)) {
    throw refusal("wait", "until() takes a promise", promise);
  }
  return awaiting(promise);
}
