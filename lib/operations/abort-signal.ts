import {
  Answer,
  builtinModule,
  ENDED,
  type Operation,
  primitive,
  type Run,
} from "../base/mod.ts";
import { currentFrame, reasonForEnding } from "../kernel/mod.ts";

/**
 * Gives a signal that is aborted when the current scope ends. Its reason is an
 * `AbortError`, whose `cause` is why the scope ended, if that was a failure, a
 * timeout or another signal.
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

function openSignal(): Run<AbortSignal> {
  const controller = new AbortController();
  try {
    // Node warns of a leak at eleven listeners, but these all end with the scope.
    builtinModule("events")?.setMaxListeners?.(Infinity, controller.signal);
  } catch {
    // The signal is not Node's own, as under jsdom, and has no such limit.
  }
  currentFrame().defer(abort, controller);
  return new Answer(controller.signal);
}

function abort(controller: AbortController): Run {
  const reason = reasonForEnding(currentFrame());
  if (reason === undefined) controller.abort();
  else {
    const message = "This operation was aborted";
    // React Native has no DOMException.
    const error = globalThis.DOMException
      ? new DOMException(message, "AbortError")
      : Object.assign(new Error(message), { name: "AbortError" });
    controller.abort(Object.assign(error, { cause: reason() }));
  }
  return ENDED;
}
