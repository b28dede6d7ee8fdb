import type { Run } from "../../base/mod.ts";
import { batch } from "../scheduler/scheduler.ts";
import { kernel } from "../state.ts";
import { Outcome } from "./future.ts";
import { Wait, type WaitKind, waitKind, type WaitRef } from "./wait.ts";

/** Told how a promise settled, with `value` filled in. */
export interface PromiseListener {
  /** The promise's result, or its error. */
  value: unknown;
  fulfilled(this: void, listener: this): void;
  rejected(this: void, listener: this): void;
}

/** Tells `listener` when `promise` settles. The fibers that it wakes go on counting towards a loop. */
export function listen(
  promise: PromiseLike<unknown>,
  listener: PromiseListener,
): void {
  // The host runs these callbacks in this zone, so the scheduler need not enter it.
  const zone = kernel.current?.keptZone();
  Promise.resolve(promise).then((value) => {
    listener.value = value;
    batch(listener.fulfilled, listener, zone, false);
  }, (error) => {
    listener.value = error;
    batch(listener.rejected, listener, zone, false);
  });
}

/** The callbacks on a promise, and the wait that they serve now. */
interface Relay extends PromiseListener {
  readonly promise: PromiseLike<unknown>;
  wait: WaitRef | undefined;
}

/**
 * Callbacks cannot be taken off a promise. So those of a halted wait are kept
 * here for the next one, or a loop that races a long-lived promise would grow.
 */
const spares = /* @__PURE__ */ new WeakMap<object, Relay[]>();

function fulfilled({ promise, wait, value }: Relay): void {
  if (wait) wait.resolve(value);
  else spares.delete(promise);
}

function rejected({ promise, wait, value }: Relay): void {
  if (wait) wait.reject(value);
  else spares.delete(promise);
}

function createRelay(promise: PromiseLike<unknown>): Relay {
  const relay: Relay = {
    value: undefined,
    fulfilled,
    rejected,
    promise,
    wait: undefined,
  };
  listen(promise, relay);
  return relay;
}

function keepSpare(relay: Relay): void {
  relay.wait = undefined;
  if (!spares.get(relay.promise)?.push(relay)) {
    spares.set(relay.promise, [relay]);
  }
}

const settlement: WaitKind<unknown, PromiseLike<unknown>, Relay> =
  /* @__PURE__ */ waitKind({
    describe: () => "promise",
    external: true,
    target: ({ subject }) =>
      subject instanceof Outcome ? subject.fiber : undefined,
    begin(wait): void {
      const promise = wait.subject;
      wait.handle = spares.get(promise)?.pop() ?? createRelay(promise);
      wait.handle.wait = wait as WaitRef;
    },
    end(wait): void {
      if (!wait.isOver()) keepSpare(wait.handle!);
    },
  });

export function awaitPromise<T>(promise: PromiseLike<T>): Run<T> {
  return new Wait(settlement, promise) as Run<T>;
}

/** Keeps a promise that will never be waited for from being an unhandled rejection. */
export function ignorePromise(promise: PromiseLike<unknown>): void {
  if (kernel.observers?.tell("claims", promise)) return;
  if (!spares.has(promise)) keepSpare(createRelay(promise));
}
