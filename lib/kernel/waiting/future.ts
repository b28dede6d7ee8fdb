import {
  append,
  type Effect,
  type Future,
  HaltError,
  nothing,
  remove,
  type Run,
} from "../../base/mod.ts";
import { batch } from "../scheduler/scheduler.ts";
import { kernel } from "../state.ts";
import type { Fiber } from "../tree/fiber.ts";
import { Wait, type WaitKind, waitKind } from "./wait.ts";

export const enum Fate {
  Pending,
  Resolved,
  Rejected,
  /** Rejected with a `HaltError` that is made only if someone looks, since a stack trace costs more than a halt. */
  Halted,
}

/** The method by which `console.log` lets an object describe itself. */
export const INSPECT: unique symbol = /* @__PURE__ */ Symbol.for(
  "nodejs.util.inspect.custom",
);

/** A wait for an outcome. Its handle is its description. */
export type Join = Wait<unknown, Outcome<unknown>, string>;

/** The rarely needed parts of an outcome, kept apart so that a task stays small. */
export interface Watchers {
  promise: Promise<unknown> | undefined;
  settlePromise: (() => void) | undefined;
  /** Whether a failure has reached someone, or is sure to. */
  seen: boolean;
  /** For a task: the result of `halt()`, once that has been called. */
  halting: Outcome<void> | undefined;
  /** Told of each fiber that starts to wait. */
  onJoin: ((fiber: Fiber) => void) | undefined;
  /** Told when a join ends. */
  onLeave: (() => void) | undefined;
}

const join: WaitKind<unknown, Outcome<unknown>, string> =
  /* @__PURE__ */ waitKind({
    describe: (wait) => wait.handle!,
    target: (wait) => wait.subject.fiber,
    begin(wait): void {
      const outcome = wait.subject;
      outcome.joins = append(outcome.joins, wait as Join);
      if (outcome.state === Fate.Pending) outcome.joined(wait as Join);
      else outcome.deliver(wait as Join);
    },
    end(wait, delivered): void {
      const outcome = wait.subject;
      outcome.joins = remove(outcome.joins, wait as Join);
      if (delivered && wait.isRejected()) {
        outcome.watch().seen = true;
        outcome.watchers!.promise?.catch(nothing);
      }
      outcome.watchers?.onLeave?.();
    },
  });

/** A result that comes once, and that any number of tasks can wait for. */
export interface Deferred<T> {
  /** Starts a wait, which the task tree shows as `description`. */
  join(description: string): Run<T>;
  /** Only the first outcome counts. */
  resolve(value: T): void;
  reject(error: unknown): void;
  isPending(): boolean;
  /** Whether a task is waiting for it, or has been told the outcome and not resumed yet. */
  isJoined(): boolean;
  /** Whether a failure has reached someone, or is sure to. */
  isSeen(): boolean;
}

/** A `Deferred` for `await` as well as `yield*`. It makes a native promise only for the former. */
export class Outcome<T> implements Future<T>, Deferred<T> {
  declare state: Fate;
  /** The result, or the error. */
  declare value: unknown;
  /** The joins that have not resumed yet, even if they have been told the outcome. */
  declare joins: Join | undefined;
  declare watchers: Watchers | undefined;
  /** The fiber whose end will settle it, if it is a task or a halt. */
  declare fiber: Fiber | undefined;

  constructor() {
    this.state = Fate.Pending;
    this.value = undefined;
    this.joins = undefined;
    this.watchers = undefined;
    this.fiber = undefined;
  }

  get [Symbol.toStringTag](): string {
    return "Future";
  }

  /** Keeps `console.log` from printing the kernel. */
  [INSPECT](): string {
    const states = ["pending", "resolved", "rejected", "halted"];
    return `${this[Symbol.toStringTag]} { <${states[this.state]}> }`;
  }

  [Symbol.iterator](): Iterator<Effect, T, unknown> {
    return this.join("join") as Iterator<Effect, T>;
  }

  join(description: string): Run<T> {
    return new Wait(join, this as Outcome<unknown>, description) as Run<T>;
  }

  then<A = T, B = never>(
    resolved?: ((value: T) => A | PromiseLike<A>) | null,
    rejected?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    if (this.state === Fate.Resolved) {
      return Promise.resolve(this.value as T).then(resolved, rejected);
    }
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
    return (watchers.promise ??= new Promise((resolve, reject) => {
      const settle = (): void =>
        this.state === Fate.Resolved
          ? resolve(this.value)
          : reject(this.error());
      if (this.state === Fate.Pending) watchers.settlePromise = settle;
      else settle();
    })) as Promise<T>;
  }

  watch(): Watchers {
    return this.watchers ??= {
      promise: undefined,
      settlePromise: undefined,
      seen: false,
      halting: undefined,
      onJoin: undefined,
      onLeave: undefined,
    };
  }

  isPending(): boolean {
    return this.state === Fate.Pending;
  }

  isJoined(): boolean {
    return this.joins !== undefined;
  }

  isSeen(): boolean {
    return this.watch().seen;
  }

  resolve(value: T): void {
    this.settle(Fate.Resolved, value);
  }

  reject(error: unknown): void {
    this.settle(Fate.Rejected, error);
  }

  /** The seam for deadlock checks: called as the running fiber starts to wait. */
  joined(_join: Join): void {}

  settle(state: Fate, value: unknown): void {
    if (this.state !== Fate.Pending) return;
    this.state = state;
    this.value = value;
    this.fiber = undefined;
    this.watchers?.settlePromise?.();
    if (this.joins === undefined) return;
    if (kernel.burst.depth > 0) notify(this as Outcome<unknown>);
    else batch(notify, this as Outcome<unknown>);
  }

  deliver(wait: Join): void {
    if (this.state === Fate.Resolved) wait.resolve(this.value);
    else wait.reject(this.error());
  }

  error(): unknown {
    return this.state === Fate.Halted
      ? this.value ??= new HaltError()
      : this.value;
  }
}

// So that `task instanceof Promise` holds. All three methods are its own.
Object.setPrototypeOf(Outcome.prototype, Promise.prototype);

function notify(outcome: Outcome<unknown>): void {
  const first = outcome.joins;
  for (let wait = first; wait; wait = wait.after) {
    outcome.deliver(wait);
    if (wait.after === first) break;
  }
}

export function createDeferred<T>(): Deferred<T> {
  return new Outcome<T>();
}
