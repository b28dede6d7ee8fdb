import { type Effect, type Future, HaltError } from "../base/mod.ts";
import type { Fiber } from "./fiber.ts";
import { batch } from "./scheduler.ts";
import { kernel } from "./state.ts";
import {
  MAY_SPIN,
  nothing,
  PENDING,
  REJECTED,
  RESOLVED,
  Wait,
  type WaitKind,
  WaitList,
} from "./wait.ts";

/** Rejected with a `HaltError` that is made only if someone looks, since a stack trace costs more than a halt. */
export const HALTED = 4;

/** The rarely needed parts of an outcome, kept apart so that a task stays small. */
class Watchers<T> extends WaitList<T, Outcome<T>> {
  promise: Promise<T> | undefined = undefined;
  settlePromise: (() => void) | undefined = undefined;
  /** Whether a failure has reached someone, or is sure to. */
  seen = false;
  /** For a task: the result of `halt()`, once that has been called. */
  halting: Outcome<void> | undefined = undefined;
  /** Told of each fiber that starts to wait. */
  onJoin: ((fiber: Fiber) => void) | undefined = undefined;
}

const join: WaitKind<unknown, Outcome<unknown>> = {
  description: "join",
  external: false,
  mode: MAY_SPIN,
  begin(wait, fiber): void {
    const outcome = wait.subject;
    // Early, for anyone who looks at the tree meanwhile.
    fiber.wait = wait as Wait;
    outcome.hurry(fiber);
    if (outcome.state !== PENDING) outcome.deliver(wait);
    else if (outcome.wouldDeadlock(fiber)) wait.resolve(undefined);
    else {
      const watchers = outcome.watch();
      watchers.add(wait);
      wait.fiber = fiber;
      watchers.onJoin?.(fiber);
      outcome.joined();
    }
  },
  end(wait, delivered): void {
    const outcome = wait.subject;
    if (wait.state === PENDING) outcome.watchers!.remove(wait);
    else if (delivered && wait.state === REJECTED) {
      const watchers = outcome.watch();
      watchers.seen = true;
      watchers.promise?.catch(nothing);
    }
  },
};

/** A result that comes once, for `await` and for `yield*`. It makes a native promise only for the former. */
export class Outcome<T> implements Future<T> {
  state: number = PENDING;
  /** The result, or the error. */
  value: unknown = undefined;
  watchers: Watchers<T> | undefined = undefined;

  get seen(): boolean {
    return this.watch().seen;
  }

  get [Symbol.toStringTag](): string {
    return "Future";
  }

  /** Keeps `console.log` from printing the kernel. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    const states = ["", "pending", "resolved", "rejected", "halted"];
    return `${this[Symbol.toStringTag]} { <${states[this.state]}> }`;
  }

  [Symbol.iterator](): Iterator<Effect, T, unknown> {
    return new Wait(join, this as Outcome<unknown>) as Iterator<Effect, T>;
  }

  then<A = T, B = never>(
    resolved?: ((value: T) => A | PromiseLike<A>) | null,
    rejected?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.watch().seen = true;
    return this.promise().then(resolved, rejected);
  }

  catch<B = never>(
    rejected?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<T | B> {
    return this.then(undefined, rejected);
  }

  finally(settled?: (() => void) | null): Promise<T> {
    return this.then().finally(settled);
  }

  promise(): Promise<T> {
    const watchers = this.watch();
    return watchers.promise ??= new Promise<T>((resolve, reject) => {
      const settle = (): void =>
        this.state === RESOLVED
          ? resolve(this.value as T)
          : reject(this.error());
      if (this.state === PENDING) watchers.settlePromise = settle;
      else settle();
    });
  }

  watch(): Watchers<T> {
    return this.watchers ??= new Watchers();
  }

  /** Whether this cannot settle until `fiber` has stopped waiting for it. */
  wouldDeadlock(_fiber: Fiber): boolean {
    return false;
  }

  /** Called as `fiber` is about to wait, in case it need not. */
  hurry(_fiber: Fiber): void {}

  /** Called once a fiber has started to wait. */
  joined(): void {}

  /** Only the first call counts. */
  settle(state: number, value: unknown): void {
    if (this.state !== PENDING) return;
    this.state = state;
    this.value = value;
    if (this.watchers === undefined) return;
    if (kernel.nesting > 0) notify(this as Outcome<unknown>);
    else batch(notify, this as Outcome<unknown>);
  }

  deliver(wait: Wait<T, Outcome<T>>): void {
    if (this.state === RESOLVED) wait.resolve(this.value as T);
    else wait.reject(this.error());
  }

  error(): unknown {
    return this.state === HALTED ? this.value ??= new HaltError() : this.value;
  }
}

// So that `task instanceof Promise` holds. All three methods are its own.
Object.setPrototypeOf(Outcome.prototype, Promise.prototype);

function notify(outcome: Outcome<unknown>): void {
  const watchers = outcome.watchers!;
  watchers.onJoin = undefined;
  watchers.settlePromise?.();
  for (let wait; (wait = watchers.shift());) outcome.deliver(wait);
}
