import {
  type AnyOperation,
  checkBody,
  type Operation,
  primitive,
  refusal,
  type Requirements,
  type Run,
} from "../base/mod.ts";
import { withResolvers } from "../operations/mod.ts";
import { cutShort } from "./cut-short.ts";

/**
 * Runs an operation as a boundary, and halts it if `signal` aborts. With a
 * signal that has aborted already, the operation does not start.
 *
 * @throws The signal's reason, once the halted operation has been torn down.
 *
 * @example
 * ```ts
 * import { run, suspend, withSignal } from "@espalier/core";
 *
 * const controller = new AbortController();
 * const task = run(() => withSignal(controller.signal, suspend));
 * controller.abort("no longer needed");
 * await task.catch(console.log); // "no longer needed"
 * ```
 */
export function withSignal<T, R = never>(
  signal: AbortSignal,
  operation: () => Operation<T, R>,
): Operation<T, Requirements<R>> {
  if (
    typeof signal?.aborted !== "boolean" ||
    typeof signal.addEventListener !== "function"
  ) {
    throw refusal(
      "follow a signal",
      "expected an AbortSignal, such as controller.signal",
      signal,
    );
  }
  checkBody("attach a signal to", operation);
  return primitive(runSignalled<T>, signal, operation);
}

interface Watch {
  readonly aborted: Operation<void>;
  readonly listener: () => void;
  users: number;
}

/** One listener serves all who follow a signal: hosts search a list to add each, and warn past ten. */
const watches = /* @__PURE__ */ new WeakMap<AbortSignal, Watch>();

function startWatching(signal: AbortSignal): Watch {
  const { operation, resolve } = withResolvers<void>("abort signal");
  const watch = { aborted: operation, listener: () => resolve(), users: 0 };
  signal.addEventListener("abort", watch.listener);
  watches.set(signal, watch);
  return watch;
}

function* runSignalled<T>(
  signal: AbortSignal,
  body: () => AnyOperation<T>,
): Run<T> {
  if (signal.aborted) throw signal.reason;
  const watch = watches.get(signal) ?? startWatching(signal);
  watch.users++;
  try {
    return yield* cutShort(body, watch.aborted, () => signal.reason);
  } finally {
    if (--watch.users === 0) {
      watches.delete(signal);
      signal.removeEventListener("abort", watch.listener);
    }
  }
}
