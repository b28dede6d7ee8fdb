import type { Fiber } from "./fiber.ts";
import { othersAreReady } from "./order.ts";
import { giveWay, streakEnded, wake } from "./scheduler.ts";
import { currentFiber, kernel, PARKED } from "./state.ts";
import { RUNNING } from "./status.ts";
import { stopIntercepting } from "./unwind.ts";

/** If it is over at once, the task just carries on. */
export const CARRIES_ON = 0;
/** Likewise, and as that can go on for ever, a long run of them gives way before it begins. */
export const MAY_SPIN = 1;
/** Even if it is over at once, other tasks get to run. */
export const GIVES_WAY = 2;

/** What one kind of wait does. `S` is the thing waited on, and `H` whatever `begin` leaves for `end`. */
export interface WaitKind<T = unknown, S = unknown, H = unknown> {
  /** The name that the task tree shows. */
  readonly description: string;
  /** Whether something outside the library, such as I/O, is what ends it. */
  readonly external: boolean;
  readonly mode: typeof CARRIES_ON | typeof MAY_SPIN | typeof GIVES_WAY;
  /** Arranges for `wait` to be resolved or rejected, now or later. What it throws is thrown at the `yield*`. */
  begin(wait: Wait<T, S, H>, fiber: Fiber): void;
  /**
   * Called once after `begin` has returned, in the waiting task: as it resumes
   * (`delivered`), or as it is halted, even if the wait was resolved by then.
   */
  end(wait: Wait<T, S, H>, delivered: boolean): void;
}

const UNBEGUN = 0;
export const PENDING = 1;
export const RESOLVED = 2;
export const REJECTED = 3;

/**
 * The one way in which a task waits. The first `next()` begins the wait and
 * parks; the second gives the result. It is its own iterator result, and kinds
 * are data rather than subclasses, so this code only ever sees one shape.
 *
 * Once it has ended it holds no fiber, so whatever still holds it keeps none.
 */
export class Wait<T = unknown, S = unknown, H = unknown> {
  readonly kind: WaitKind<T, S, H>;
  readonly subject: S;
  handle: H | undefined = undefined;
  fiber: Fiber | undefined = undefined;
  state: number = UNBEGUN;
  readonly done: true = true;
  /** The result, or the error. */
  value: T = undefined as T;
  /** Its neighbours in a `WaitList`. */
  before: Wait<T, S, H> | undefined = undefined;
  after: Wait<T, S, H> | undefined = undefined;

  constructor(kind: WaitKind<T, S, H>, subject: S) {
    this.kind = kind;
    this.subject = subject;
  }

  next(): IteratorResult<unknown, T> {
    if (this.state === UNBEGUN && !this.begin()) return PARKED;
    if (this.state === PENDING) return PARKED;
    this.end(true);
    if (this.state === REJECTED) throw this.value;
    return this;
  }

  return(value: T): IteratorResult<unknown, T> {
    stopIntercepting();
    this.end(false);
    return { done: true, value };
  }

  /** Begins the wait, and says whether the task may go straight on if it is over already. */
  begin(): boolean {
    const fiber = currentFiber();
    const { frame } = fiber;
    const { kind } = this;
    if (frame.isDue()) return false;
    if (kind.mode === MAY_SPIN && streakEnded()) {
      giveWay(fiber);
      return false;
    }
    this.state = PENDING;
    kind.begin(this, fiber);
    this.fiber = fiber;
    fiber.wait = this as Wait;
    if (this.state === PENDING || frame.isDue() || fiber.status !== RUNNING) {
      return false;
    }
    if (
      kind.mode === GIVES_WAY &&
      (othersAreReady() || kernel.gate !== undefined || streakEnded())
    ) {
      giveWay(fiber);
      return false;
    }
    return true;
  }

  end(delivered: boolean): void {
    const { fiber } = this;
    if (fiber === undefined) return;
    this.fiber = fiber.wait = undefined;
    this.kind.end(this, delivered);
  }

  /** Ends the waiting. Only the first outcome counts, and none after a halt. */
  settle(state: typeof RESOLVED | typeof REJECTED, value: unknown): void {
    if (this.state !== PENDING) return;
    this.state = state;
    this.value = value as T;
    if (this.fiber !== undefined) wake(this.fiber);
  }

  resolve(value: T): void {
    this.settle(RESOLVED, value);
  }

  reject(error: unknown): void {
    this.settle(REJECTED, error);
  }
}

/** For a kind that has nothing to do in `begin` or `end`. */
export function nothing(): void {}

/** Waits in order of arrival, added and removed in constant time. */
export class WaitList<T, S, H = unknown> {
  first: Wait<T, S, H> | undefined = undefined;
  last: Wait<T, S, H> | undefined = undefined;

  add(wait: Wait<T, S, H>): void {
    const last = wait.before = this.last;
    if (last === undefined) this.first = wait;
    else last.after = wait;
    this.last = wait;
  }

  remove(wait: Wait<T, S, H>): void {
    const { before, after } = wait;
    if (before === undefined) this.first = after;
    else before.after = after;
    if (after === undefined) this.last = before;
    else after.before = before;
    wait.before = wait.after = undefined;
  }

  shift(): Wait<T, S, H> | undefined {
    const { first } = this;
    if (first !== undefined) this.remove(first);
    return first;
  }
}
