import type { Run } from "../../base/mod.ts";
import { batch } from "../scheduler/scheduler.ts";
import { kernel } from "../state.ts";
import { Outcome } from "./future.ts";
import { Wait, type WaitKind, waitKind, type WaitRef } from "./wait.ts";

/** Told how a promise settled. */
export interface PromiseListener {
  /** Gives the wait that `value` is to end, if there is one. It must wake nobody itself. */
  fulfilled(value: unknown): Pick<WaitRef, "resolve"> | undefined;
  rejected(error: unknown): void;
}

/** Tells `listener` when `promise` settles. The fibers that it wakes go on counting towards a loop. */
export function listen(
  promise: PromiseLike<unknown>,
  listener: PromiseListener,
): void {
  // The host runs these callbacks in this zone, so the scheduler need not enter it.
  const zone = kernel.current?.keptZone();
  Promise.resolve(promise).then(
    (value) =>
      (listener.fulfilled(value) as Wait | undefined)?.fulfil(value, zone),
    (error) => batch(() => listener.rejected(error), undefined, zone, false),
  );
}

/**
 * Callbacks cannot be taken off a promise. So those of a halted wait are kept
 * here for the next one, or a loop that races a long-lived promise would grow.
 */
const spares = /* @__PURE__ */ new WeakMap<object, Relay[]>();

/** The callbacks on a promise, and the wait that they serve now. */
class Relay implements PromiseListener {
  declare readonly promise: PromiseLike<unknown>;
  declare wait: WaitRef | undefined;

  constructor(promise: PromiseLike<unknown>) {
    this.promise = promise;
    this.wait = undefined;
    listen(promise, this);
  }

  fulfilled(): WaitRef | undefined {
    if (!this.wait) spares.delete(this.promise);
    return this.wait;
  }

  rejected(error: unknown): void {
    if (this.wait) this.wait.reject(error);
    else spares.delete(this.promise);
  }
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
      wait.handle = spares.get(promise)?.pop() ?? new Relay(promise);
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
  if (!spares.has(promise)) keepSpare(new Relay(promise));
}
