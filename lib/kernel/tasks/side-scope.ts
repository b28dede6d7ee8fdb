import { Answer, ENDED, merge, primitive, type Run } from "../../base/mod.ts";
import type { Environment } from "../contexts/environment.ts";
import type { FiberRef, Owner } from "../refs.ts";
import { batch, runNow, wake } from "../scheduler/scheduler.ts";
import { currentFiber, kernel, PARKED } from "../state.ts";
import { Boundary } from "../tree/boundary.ts";
import { type Fiber, fork } from "../tree/fiber.ts";
import type { Child, Finalizer } from "../tree/finalizer.ts";
import type { Frame } from "../tree/frame.ts";
import { Outcome } from "../waiting/future.ts";
import { suspension } from "../waiting/suspension.ts";

/**
 * As a primitive's second argument: says that its run is a single wait, which starts
 * no task and registers no cleanup. Its first argument has a `next` that gives it.
 */
export const ONE_WAIT: unique symbol = /* @__PURE__ */ Symbol.for(
  "@espalier/core.oneWait",
);

/**
 * A child scope that its user steps into and out of, and can end early. It is
 * what a loop over a stream needs and a boundary cannot give, since the loop's
 * body lies between the stream's steps and is no part of them.
 *
 * - A visit runs in the visitor's own task, so no halt can come between its
 *   result and the visitor. What it starts belongs to the side scope.
 * - A failure in the side scope ends it and the visit, and is kept for `close`.
 * - A failure that `close` does not collect is that of the surrounding scope.
 */
export interface SideScopeRef {
  /** Whether everything in it has finished closing. */
  readonly ended: boolean;
  /** Runs `start(argument)` inside. It gives `undefined` if the side scope ends first. One at a time. */
  visit<T, A>(
    start: (argument: A) => Run<T>,
    argument: A,
  ): Run<T | undefined> & Iterable<unknown, T | undefined>;
  /** Like `visit`, for the run of a `ONE_WAIT` primitive, which can do without a boundary. */
  wait<T>(run: Run<T>): Run<T | undefined>;
  /** Calls `source.next()`, which must be plain code, with the contexts that a visit has. */
  callNext<T>(source: { next(): T }): T;
  /** Adds a failure to those that `close` will throw. */
  fail(error: unknown): void;
  hasFailed(): boolean;
  /** Ends it, waits for its teardown, and throws its failures. */
  close(): Generator<unknown, void>;
  /** Starts to end it, where waiting is not possible. The surrounding scope does the waiting. */
  abandon(): void;
  /** Whether the scope in which it was opened has closed. */
  outlived(): boolean;
}

class SideScope implements SideScopeRef, Owner {
  /** The idle task that owns what visits start. */
  readonly holder: Fiber;
  readonly home: Frame;
  ended = false;
  abandoned = false;
  visiting: { halt(): void } | undefined = undefined;
  failures: Map<unknown, number> | undefined = undefined;
  /** Passes `failures` on if `home` closes first. */
  reminder: Finalizer | undefined = undefined;
  closing: Outcome<void> | undefined = undefined;

  constructor() {
    const holder = this.holder = fork(currentFiber(), this, undefined);
    this.home = holder.parent!;
    holder.ownEnv();
    holder.startNow();
  }

  open(): Run {
    return suspension;
  }

  visit<T, A>(
    start: (argument: A) => Run<T>,
    argument: A,
  ): Run<T | undefined> & Iterable<unknown, T | undefined> {
    return new Visit(this, start, argument);
  }

  wait<T>(run: Run<T>): Run<T | undefined> {
    return new BareVisit(this, run);
  }

  callNext<T>(source: { next(): T }): T {
    const { frame } = currentFiber();
    const { env } = frame;
    frame.env = this.holder.env;
    try {
      return source.next();
    } finally {
      frame.env = env;
    }
  }

  fail(error: unknown, stamp: number = ++kernel.stamp): void {
    if (this.abandoned) return this.home.crash(error, stamp);
    if (!this.failures?.has(error)) {
      (this.failures ??= new Map()).set(error, stamp);
    }
    this.reminder ??= this.home.defer(() => (this.abandon(), ENDED));
  }

  hasFailed(): boolean {
    return this.failures !== undefined;
  }

  *close(): Generator<unknown, void> {
    this.stop();
    // The teardown may have halted the caller, and then that lands here.
    if (!this.ended || currentFiber().frame.isDue()) {
      const closing = this.closing ??= new Outcome();
      yield* primitive(() => closing.join("closing"));
    }
    const failures = this.collect();
    if (failures) throw merge(failures);
  }

  abandon(): void {
    this.abandoned = true;
    this.collect()?.forEach((stamp, error) => this.fail(error, stamp));
    this.stop();
  }

  outlived(): boolean {
    return this.home.isClosed();
  }

  stop(): void {
    batch(stopHolder, this.holder);
  }

  collect(): Map<unknown, number> | undefined {
    const { failures } = this;
    this.reminder?.cancel();
    this.failures = this.reminder = undefined;
    return failures;
  }

  blocksParent(): boolean {
    return this.visiting !== undefined || this.closing !== undefined;
  }

  settled(holder: FiberRef): void {
    this.ended = true;
    holder.failures?.forEach((stamp, error) => this.fail(error, stamp));
    this.visiting?.halt();
    this.closing?.resolve();
  }
}

function stopHolder(holder: Fiber): void {
  if (holder.interrupt()) runNow(holder, undefined);
}

/** A boundary that can be interrupted like any other, but has the holder's contexts and hands it all its children. */
class Visit<T> extends Boundary<T | undefined> {
  declare readonly side: SideScope;

  constructor(
    side: SideScope,
    start: (argument: never) => Run<T>,
    argument: unknown,
  ) {
    super(start, argument, undefined);
    this.side = side;
  }

  [Symbol.iterator](): Run<T | undefined> {
    return this;
  }

  override openBody(): Run {
    const { side } = this;
    if (side.ended) return new Answer(undefined);
    side.visiting = this;
    this.env = side.holder.env;
    return super.openBody();
  }

  override bodyEnded(value: unknown): void {
    if (this.side.visiting === this) this.side.visiting = undefined;
    super.bodyEnded(value);
  }

  override ownEnv(): Environment {
    const { env } = this;
    // A lexical layer made during the visit must outlast it.
    if (env.frame === this) env.frame = this.side.holder;
    return env;
  }

  override link(child: Child): void {
    const { holder } = this.side;
    if (holder.isClosed()) return super.link(child);
    this.ownEnv();
    child.parent = holder;
    holder.link(child);
  }
}

/** A visit that is one wait. The end of the side scope wakes the visitor, which then drops the wait. */
class BareVisit<T> implements Run<T | undefined> {
  declare readonly side: SideScope;
  declare readonly wait: Run<T>;
  declare readonly visitor: Fiber;

  constructor(side: SideScope, wait: Run<T>) {
    this.side = side;
    this.wait = wait;
    this.visitor = currentFiber();
  }

  next(): IteratorResult<unknown, T | undefined> {
    const { side } = this;
    const hasBegun = side.visiting === this;
    side.visiting = undefined;
    if (!side.ended) {
      // Beginning the wait runs the source's own code, which may even end the side scope.
      const step = hasBegun ? this.wait.next() : side.callNext(this.wait);
      if (step.done) return step;
      side.visiting = this;
      if (!side.ended) return step;
    }
    return this.visitor.frame.isDue() ? PARKED : this.return(undefined);
  }

  return(value: undefined): IteratorResult<unknown, T | undefined> {
    this.side.visiting = undefined;
    return this.wait.return!(value);
  }

  halt(): void {
    // A hand-written iterator may have dropped the visit without returning it.
    if (this.visitor.wait as unknown === this.wait) wake(this.visitor);
  }
}

/** Opens a side scope in the running scope. */
export function openSideScope(): SideScopeRef {
  return new SideScope();
}
