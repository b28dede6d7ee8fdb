import { type Linked, nothing } from "../../base/mod.ts";
import { traced } from "../extensions/trail.ts";
import type { FiberRef } from "../refs.ts";
import { countWait } from "../scheduler/loops.ts";
import {
  nobodyToGiveWayTo,
  wake,
  wakeFromPromise,
} from "../scheduler/scheduler.ts";
import type { Zone } from "../scheduler/zone.ts";
import { currentFiber, kernel, PARKED } from "../state.ts";
import { Place } from "../status.ts";
import type { Fiber } from "../tree/fiber.ts";
import { stopIntercepting } from "../tree/unwind.ts";

/** What one kind of wait does. `S` is the thing waited on, and `H` whatever `begin` leaves for `end`. */
export interface WaitKind<T = unknown, S = unknown, H = unknown> {
  /** What the task tree shows. */
  describe(wait: WaitRef<T, S, H>): string;
  /** Arranges for `wait` to be resolved or rejected, now or later. What it throws is thrown at the `yield*`. */
  begin(wait: WaitRef<T, S, H>): void;
  /**
   * Called once after `begin` has returned, in the waiting task: as it resumes
   * (`delivered`), or as it is halted, even if the wait was over by then.
   */
  end(wait: WaitRef<T, S, H>, delivered: boolean): void;
  /** Set if something outside the library, such as I/O, is what ends the wait. */
  readonly external?: true;
  /** Where the task joins the queue if the wait is over at once. Without this, it just carries on. */
  readonly givesWay?: Place.Behind | Place.Last;
  /** Set if the task must resume before any other, and never be held, since a halt in between would lose the result. */
  readonly urgent?: true;
  /** The fiber whose end would end the wait. */
  target?(wait: WaitRef<T, S, H>): FiberRef | undefined;
  /** The children that are doing the work, and that stop together if the waiting task is halted. */
  members?(wait: WaitRef<T, S, H>): FiberRef[];
}

/** Gives a kind the shape of all others, so that V8 can cache what `Wait` reads of them. */
export function waitKind<T = unknown, S = unknown, H = unknown>(
  kind: Partial<WaitKind<T, S, H>> & Pick<WaitKind<T, S, H>, "describe">,
): WaitKind<T, S, H> {
  return Object.assign({
    describe: undefined,
    begin: nothing,
    end: nothing,
    external: undefined,
    givesWay: undefined,
    urgent: undefined,
    target: undefined,
    members: undefined,
  }, kind);
}

/** A wait, as its kind sees it. It can stand in one list of waiters. */
export interface WaitRef<T = unknown, S = unknown, H = unknown>
  extends Linked<WaitRef<T, S, H>> {
  readonly subject: S;
  handle: H | undefined;
  /** The result, or the error. `end` may replace a result. */
  value: T;
  /** Ends the waiting. Only the first outcome counts, and none after a halt. */
  resolve(value: T): void;
  reject(error: unknown): void;
  isOver(): boolean;
  isRejected(): boolean;
  /** From `end`, on delivery: begins the wait again, since what it was woken for has gone. */
  restart(): void;
}

const enum WaitState {
  Unbegun,
  Pending,
  Resolved,
  Rejected,
}

/**
 * The one way in which a task waits. The first `next()` begins the wait and
 * parks; the second gives the result. It is its own iterator result, and kinds
 * are data rather than subclasses, so this code only ever sees one shape.
 *
 * Once it has ended it holds no fiber, so whatever still holds it keeps none.
 */
export class Wait<T = unknown, S = unknown, H = unknown>
  implements WaitRef<T, S, H> {
  declare before: Wait<T, S, H> | undefined;
  declare after: Wait<T, S, H> | undefined;
  declare kind: WaitKind<T, S, H>;
  declare readonly subject: S;
  declare handle: H | undefined;
  declare fiber: Fiber | undefined;
  declare state: WaitState;
  declare readonly done: true;
  declare value: T;

  constructor(kind: WaitKind<T, S, H>, subject: S, handle?: H) {
    this.before = undefined;
    this.after = undefined;
    this.kind = kind;
    this.subject = subject;
    this.handle = handle;
    this.fiber = undefined;
    this.state = WaitState.Unbegun;
    this.done = true;
    this.value = undefined as T;
  }

  next(): IteratorResult<unknown, T> {
    do {
      if (this.state === WaitState.Unbegun && !this.begin()) return PARKED;
      if (this.state === WaitState.Pending) return PARKED;
      // A looping fiber is held as a wait ends. As it begins, an event could be missed.
      const { fiber } = this;
      if (fiber === undefined) break;
      if (this.kind.urgent === undefined && countWait(fiber)) return PARKED;
      this.end(true);
    } while (this.state === WaitState.Unbegun);
    if (this.state === WaitState.Rejected) {
      throw traced(this.value, this.kind.external);
    }
    return this;
  }

  return(value: T): IteratorResult<unknown, T> {
    stopIntercepting();
    this.end(false);
    return { value, done: true };
  }

  /** Begins the wait, and says whether the task may go straight on if it is over already. */
  begin(): boolean {
    const fiber = currentFiber();
    const { frame } = fiber;
    if (frame.isDue()) return false;
    if (kernel.observers !== undefined && this.kind.external) {
      const other = kernel.observers.tell("diverting", fiber, this.subject);
      this.kind = other as never ?? this.kind;
    }
    const { kind } = this;
    this.state = WaitState.Pending;
    kind.begin(this);
    this.fiber = fiber;
    fiber.wait = this as Wait;
    return !frame.isDue() &&
      (kind.givesWay === undefined || nobodyToGiveWayTo());
  }

  end(delivered: boolean): void {
    const { fiber } = this;
    if (fiber === undefined) return;
    this.fiber = fiber.wait = undefined;
    this.kind.end(this, delivered);
  }

  resolve(value: T): void {
    this.settle(WaitState.Resolved, value);
  }

  reject(error: unknown): void {
    this.settle(WaitState.Rejected, error);
  }

  /** `resolve` for a promise callback that runs in `zone`. */
  fulfil(value: T, zone: Zone | undefined): void {
    const fiber = this.decide(WaitState.Resolved, value);
    if (fiber !== undefined) wakeFromPromise(fiber, zone);
  }

  isOver(): boolean {
    return this.state > WaitState.Pending;
  }

  isRejected(): boolean {
    return this.state === WaitState.Rejected;
  }

  restart(): void {
    this.state = WaitState.Unbegun;
  }

  private settle(state: WaitState, value: unknown): void {
    const fiber = this.decide(state, value);
    if (fiber === undefined) return;
    wake(fiber, this.kind.urgent ? Place.Next : Place.InTurn);
  }

  /** Records the outcome, if it is the first, and then gives the fiber to wake. */
  private decide(state: WaitState, value: unknown): Fiber | undefined {
    if (this.state !== WaitState.Pending) return;
    this.state = state;
    this.value = value as T;
    return this.fiber;
  }
}

/** A run that waits once, in the way that `kind` says. */
export function startWait<T, S, H>(
  kind: WaitKind<T, S, H>,
  subject: S,
  handle?: H,
): Iterator<unknown, T, unknown> {
  return new Wait(kind, subject, handle);
}
