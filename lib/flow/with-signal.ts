import {
  type AnyOperation,
  checkBody,
  type Operation,
  primitive,
  refusal,
  type Requirements,
  type Run,
} from "../base/mod.ts";
import { batchCallback } from "../kernel/mod.ts";
import { CutShort, type Firable } from "./cut-short.ts";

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
    arm: (follower) => follow(signal, follower),
    disarm: (follower) => unfollow(signal, follower),
    reason: () => signal.reason,
  });
}

interface Watch {
  readonly followers: Set<Firable>;
  readonly listener: () => void;
  /** The signal, and one that depends on it, where another listener's `stopImmediatePropagation` has no say. */
  readonly targets: AbortSignal[];
}

/** One listener serves all who follow a signal: hosts search a list to add each, and warn past ten. */
const watches = /* @__PURE__ */ new WeakMap<AbortSignal, Watch>();

function createWatch(signal: AbortSignal): Watch {
  const followers = new Set<Firable>();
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

function fireAll(followers: Set<Firable>): void {
  for (const follower of followers) follower.fire();
  followers.clear();
}

/** Fires `follower` when `signal` aborts. */
function follow(signal: AbortSignal, follower: Firable): void {
  if (signal.aborted) return follower.fire();
  const { followers, listener, targets } = watches.get(signal) ??
    createWatch(signal);
  if (followers.size === 0) {
    for (const target of targets) target.addEventListener("abort", listener);
  }
  followers.add(follower);
}

function unfollow(signal: AbortSignal, follower: Firable): void {
  const watch = watches.get(signal);
  watch?.followers.delete(follower);
  if (watch === undefined || watch.followers.size > 0) return;
  for (const target of watch.targets) {
    target.removeEventListener("abort", watch.listener);
  }
}
