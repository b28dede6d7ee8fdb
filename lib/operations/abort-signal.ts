import { type Operation, primitive } from "../base/mod.ts";
import { ensure } from "./ensure.ts";

/**
 * Gives a signal that is aborted when the current scope ends.
 *
 * @example
 * ```ts
 * import { type Operation, until, useAbortSignal } from "@espalier/core";
 *
 * function* download(url: string): Operation<Response> {
 *   return yield* until(fetch(url, { signal: yield* useAbortSignal() }));
 * }
 * ```
 */
export function useAbortSignal(): Operation<AbortSignal> {
  return primitive(openSignal);
}

function* openSignal(): Generator<unknown, AbortSignal> {
  const controller = new AbortController();
  yield* ensure(() => controller.abort());
  return controller.signal;
}
