import type { Environment } from "../kernel/environment.ts";
import {
  Answer,
  type Failures,
  merge,
  type Operation,
  primitive,
  type Run,
} from "../base/mod.ts";
import { type Fiber, fork, type Owner } from "../kernel/fiber.ts";
import { type Child, type Finalizer, Frame } from "../kernel/frame.ts";
import { runNow, wake } from "../kernel/scheduler.ts";
import { ScopeHandle, scopeOf } from "../kernel/scope.ts";
import { currentFiber, kernel } from "../kernel/state.ts";
import { CLOSED } from "../kernel/status.ts";
import { suspension } from "../kernel/suspension.ts";
import { type WithResolvers, withResolvers } from "./with-resolvers.ts";

/**
 * A child scope that its user steps into and out of, and can end early. It is
 * what a loop over a stream needs and a boundary cannot give, since the loop's
 * body lies between the stream's steps and is no part of them.
 *
 * - A visit runs in the visitor's own task, so no halt can come between its
 *   result and the visitor. What it starts belongs to the lease.
 * - A failure in the lease ends the lease and the visit, and is kept for `close`.
 * - A failure that `close` does not collect is that of the surrounding scope.
 */
export class Lease implements Owner {
  /** The idle task that owns what visits start. */
  readonly holder: Fiber;
  readonly home: Frame;
  /** Whether everything in it has finished closing. */
  ended = false;
  abandoned = false;
  visiting: Frame | undefined = undefined;
  failures: Failures | undefined = undefined;
  /** Passes `failures` on if `home` closes first. */
  reminder: Finalizer | undefined = undefined;
  closing: WithResolvers<void> | undefined = undefined;

  /** Opens one in the running scope. */
  constructor() {
    const holder = this.holder = fork(currentFiber(), this, idle, undefined);
    this.home = holder.parent!;
    scopeOf(holder);
    runNow(holder, kernel.zone);
  }

  /** Runs `start(argument)` in the lease. It gives `undefined` if the lease ends first. One at a time. */
  visit<T, A>(
    start: (argument: A) => Run<T>,
    argument: A,
  ): Iterable<unknown, T | undefined> {
    return new Visit(this, start, argument);
  }

  /** Adds a failure to those that `close` will throw. */
  fail(error: unknown, stamp: number = ++kernel.stamp): void {
    if (this.abandoned) return this.home.crash(error, stamp);
    if (!this.failures?.has(error)) {
      (this.failures ??= new Map()).set(error, stamp);
    }
    this.reminder ??= this.home.defer(primitive(abandonLease, this));
  }

  /** Ends the lease, waits for its teardown, and throws its failures. */
  *close(): Generator<unknown, void> {
    this.stop();
    if (!this.ended) {
      yield* (this.closing ??= withResolvers("closing")).operation;
    }
    const failures = this.collect();
    if (failures) throw merge(failures);
  }

  /** Starts to end the lease, where waiting is not possible. The surrounding scope does the waiting. */
  abandon(): void {
    this.abandoned = true;
    this.collect()?.forEach((stamp, error) => this.fail(error, stamp));
    this.stop();
  }

  /** Whether the scope in which it was opened has closed. */
  outlived(): boolean {
    return this.home.state === CLOSED;
  }

  stop(): void {
    if (this.holder.interrupt()) runNow(this.holder, undefined);
  }

  collect(): Failures | undefined {
    const { failures, reminder } = this;
    if (reminder) this.home.unlink(reminder);
    this.failures = this.reminder = undefined;
    return failures;
  }

  blocksParent(): boolean {
    return this.visiting !== undefined || this.closing !== undefined;
  }

  settled(holder: Fiber): void {
    this.ended = true;
    holder.failures?.forEach((stamp, error) => this.fail(error, stamp));
    if (this.visiting?.interrupt()) wake(this.visiting.fiber);
    this.closing?.resolve();
  }
}

function idle(): Run {
  return suspension;
}

function abandonLease(lease: Lease): Run<void> {
  return new Answer(lease.abandon());
}

/** A boundary that can be interrupted like any other, but has the holder's contexts and hands it all its children. */
class Visit<T, A> extends Frame<T | undefined> {
  readonly lease: Lease;
  readonly start: (argument: A) => Run<T>;
  readonly argument: A;

  constructor(lease: Lease, start: (argument: A) => Run<T>, argument: A) {
    super(currentFiber().frame, enter, undefined);
    this.source = this;
    this.lease = lease;
    this.start = start;
    this.argument = argument;
  }

  [Symbol.iterator](): Run<T | undefined> {
    return this;
  }

  override ownEnv(): Environment {
    const { env, lease: { holder } } = this;
    if (env.frame === this) {
      // A lexical layer made during the visit, which must outlast it.
      env.frame = holder;
      env.scope = Object.assign(new ScopeHandle(holder), { env });
    }
    return env;
  }

  override defer(cleanup: Operation<unknown>): Finalizer {
    const layer = this.env.lexical ? this.ownEnv() : undefined;
    const finalizer = { older: undefined, newer: undefined, cleanup, layer };
    this.link(finalizer);
    return finalizer;
  }

  override link(child: Child): void {
    const { holder } = this.lease;
    if (holder.state === CLOSED) return super.link(child);
    if (!("cleanup" in child)) child.parent = holder;
    holder.link(child);
  }

  override unlink(child: Child): void {
    const { holder } = this.lease;
    if (holder.newest === child) holder.unlink(child);
    else super.unlink(child);
  }

  override closeNext(): Run | undefined {
    if (this.lease.visiting === this) this.lease.visiting = undefined;
    return super.closeNext();
  }
}

function enter<T, A>(visit: Visit<T, A>): Run<T | undefined> {
  const { lease } = visit;
  if (lease.ended) return new Answer(undefined);
  lease.visiting = visit;
  visit.env = lease.holder.env;
  return visit.start(visit.argument);
}
