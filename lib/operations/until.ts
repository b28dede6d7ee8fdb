import {
  isThenable,
  type Operation,
  Primitive,
  primitive,
  refusal,
  type Run,
} from "../base/mod.ts";
import { kernel } from "../kernel/state.ts";
import {
  CARRIES_ON,
  PENDING,
  REJECTED,
  RESOLVED,
  Wait,
  type WaitKind,
} from "../kernel/wait.ts";
import type { Zone } from "../kernel/zone.ts";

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
  return primitive(awaitPromise<T>, promise);
}

export function awaitPromise<T>(promise: PromiseLike<T>): Run<T> {
  return new Wait(settlement, promise) as Run<T>;
}

/** Keeps the promise of an `until` that will never start from being an unhandled rejection. */
export function disregard(operation: unknown): void {
  if (operation instanceof Primitive && operation.startRun === awaitPromise) {
    const promise = operation.a;
    if (spares.has(promise)) return;
    spares.set(promise, listen(promise, { wait: undefined, next: undefined }));
  }
}

/** The callbacks on a promise, and the wait that they serve now. */
interface Listener {
  wait: Wait | undefined;
  /** The next spare listener on the same promise. */
  next: Listener | undefined;
}

/**
 * Callbacks cannot be taken off a promise. So those of a halted wait are kept
 * here for the next one, or a loop that races a long-lived promise would grow.
 */
const spares = /* @__PURE__ */ new WeakMap<object, Listener | undefined>();

const settlement: WaitKind<unknown, PromiseLike<unknown>, Listener> = {
  description: "promise",
  external: true,
  mode: CARRIES_ON,
  begin(wait): void {
    const promise = wait.subject;
    const spare = spares.get(promise);
    if (spare !== undefined) {
      spares.set(promise, spare.next);
      spare.wait = wait as Wait;
      wait.handle = spare;
    } else {
      wait.handle = listen(promise, { wait: wait as Wait, next: undefined });
    }
  },
  end(wait): void {
    if (wait.state !== PENDING) return;
    const listener = wait.handle!;
    listener.wait = undefined;
    listener.next = spares.get(wait.subject);
    spares.set(wait.subject, listener);
  },
};

function listen(promise: PromiseLike<unknown>, listener: Listener): Listener {
  // The host runs these callbacks in this zone, so the scheduler need not enter it.
  const { zone } = kernel;
  Promise.resolve(promise).then(
    (value) => deliver(promise, listener, zone, RESOLVED, value),
    (error) => deliver(promise, listener, zone, REJECTED, error),
  );
  return listener;
}

function deliver(
  promise: PromiseLike<unknown>,
  { wait }: Listener,
  zone: Zone | undefined,
  state: typeof RESOLVED | typeof REJECTED,
  value: unknown,
): void {
  if (wait === undefined) return void spares.delete(promise);
  kernel.zone = zone;
  wait.settle(state, value);
  kernel.zone = undefined;
}
