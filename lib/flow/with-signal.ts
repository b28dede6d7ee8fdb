import {
  type AnyOperation,
  checkBody,
  nothing,
  type Operation,
  primitive,
  refusal,
  type Requirements,
  type Run,
} from "../base/mod.ts";
import { batchCallback } from "../kernel/mod.ts";
import { CutShort } from "./cut-short.ts";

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
  return primitive(startSignalled<T>, signal, operation);
}

function startSignalled<T>(
  signal: AbortSignal,
  body: () => AnyOperation<T>,
): Run<T> {
  if (signal.aborted) throw signal.reason;
  return new CutShort(body, {
    name: "abort signal",
    isDeadline: false,
    arm: (fire) => follow(signal, fire),
    reason: () => signal.reason,
  });
}

interface Watch {
  readonly followers: Set<() => void>;
  readonly listener: () => void;
  /** The signal, and one that depends on it, where another listener's `stopImmediatePropagation` has no say. */
  readonly targets: AbortSignal[];
}

/** One listener serves all who follow a signal: hosts search a list to add each, and warn past ten. */
const watches = /* @__PURE__ */ new WeakMap<AbortSignal, Watch>();

function createWatch(signal: AbortSignal): Watch {
  const followers = new Set<() => void>();
  const targets = [signal];
  if (signal instanceof AbortSignal && "any" in AbortSignal) {
    targets.push(AbortSignal.any(targets));
  }
  const watch = {
    followers,
    targets,
    listener: () => batchCallback(fireAll, followers),
  };
  watches.set(signal, watch);
  return watch;
}

function fireAll(followers: Set<() => void>): void {
  for (const fire of followers) fire();
  followers.clear();
}

/** Calls `fire` when `signal` aborts. Returns the function that stops following. */
function follow(signal: AbortSignal, fire: () => void): () => void {
  if (signal.aborted) {
    fire();
    return nothing;
  }
  const { followers, listener, targets } = watches.get(signal) ??
    createWatch(signal);
  if (followers.size === 0) {
    for (const target of targets) target.addEventListener("abort", listener);
  }
  followers.add(fire);
  return () => {
    followers.delete(fire);
    if (followers.size > 0) return;
    for (const target of targets) target.removeEventListener("abort", listener);
  };
}
