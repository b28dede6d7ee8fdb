import { Environment } from "./environment.ts";
import {
  Answer,
  ENDED,
  type Failures,
  merge,
  type Operation,
  type Run,
} from "../base/mod.ts";
import type { Fiber } from "./fiber.ts";
import { resume } from "./pause.ts";
import type { Lane } from "./priority.ts";
import { batch, giveWay, runNow, streakEnded, wake } from "./scheduler.ts";
import { currentFiber, DONE, kernel, PARKED } from "./state.ts";
import {
  CLOSED,
  CLOSING,
  INTERRUPTED,
  NEW,
  OPEN,
  READY,
  REQUESTED,
  RUNNING,
  SETTLED,
  TOO_LATE,
  UNINTERRUPTED,
  UNWINDING,
  YIELDING,
} from "./status.ts";
import { closeStray } from "./stray.ts";
import { suspension } from "./suspension.ts";
import { stopIntercepting, unwind } from "./unwind.ts";
import { CARRIES_ON, nothing, Wait, type WaitKind } from "./wait.ts";

/** Cleanup that a frame runs as it closes, in its turn among the children. */
export interface Finalizer {
  older: Child | undefined;
  newer: Child | undefined;
  readonly cleanup: Operation<unknown>;
  /** The lexical layer in which it was registered, if any. */
  readonly layer: Environment | undefined;
}

export type Child = Fiber | Finalizer;

/** A closing frame's wait for one child to settle. */
const closing: WaitKind<void, Fiber> = {
  description: "closing",
  external: false,
  mode: CARRIES_ON,
  begin: nothing,
  end: nothing,
};

/**
 * A scope: a body to run, the children and finalizers that it has gathered, and
 * the failures of all of them. A fiber is its own outermost frame. Each boundary
 * is another, and sits in the `yield*` chain as an iterator, so stack traces
 * pass through it.
 *
 * - A fiber's frames form a stack, linked by `parent` from `fiber.frame`.
 * - Only the innermost frame acts on an interruption. Outer ones follow as it ends.
 * - Only an `OPEN` frame can be interrupted, so cleanup is never cut short.
 * - A frame is `CLOSED` only when `newest` is empty.
 */
export class Frame<T = unknown> {
  // Declared and then assigned, here and in Fiber: V8 does not inline a
  // constructor that has class fields into its subclass.
  /** The enclosing frame: in the same fiber for a boundary, in another for a fiber. */
  declare parent: Frame | undefined;
  declare fiber: Fiber;
  /** `open(source)` starts the body. */
  declare readonly open: (source: never) => Run;
  declare source: unknown;
  /** What is being driven: the body, then each generator as it unwinds, then each finalizer. */
  declare run: Run | undefined;
  /** The generators still to be unwound, outermost first. */
  declare callers: Run[] | undefined;
  declare state: number;
  declare interruption: number;
  declare shielded: boolean;
  /** The end of a list that runs through `older`. */
  declare newest: Child | undefined;
  declare env: Environment;
  declare lane: Lane | undefined;
  declare failures: Failures | undefined;
  /** The body's result. An interrupted body leaves it as it is. */
  declare value: T;

  constructor(
    parent: Frame | undefined,
    open: (source: never) => Run,
    source: unknown,
  ) {
    this.run = undefined;
    this.callers = undefined;
    this.state = NEW;
    this.interruption = UNINTERRUPTED;
    this.shielded = false;
    this.newest = undefined;
    this.failures = undefined;
    this.value = undefined as T;
    this.parent = parent;
    // A fiber puts itself here. Only the root has no parent, and it makes its own `env`.
    this.fiber = parent?.fiber!;
    this.open = open;
    this.source = source;
    this.env = parent?.env!;
    this.lane = parent?.lane?.shuffle && parent.lane;
  }

  /** The frame's own environment, or the layer above it. Made when first needed. */
  ownEnv(): Environment {
    const { env } = this;
    return env.frame === this ? env : this.env = new Environment(env, this);
  }

  /** The live child fibers, oldest first. */
  children(): Fiber[] {
    const fibers: Fiber[] = [];
    for (let child = this.newest; child; child = child.older) {
      if (!("cleanup" in child)) fibers.push(child);
    }
    return fibers.reverse();
  }

  link(child: Child): void {
    const older = child.older = this.newest;
    if (older !== undefined) older.newer = child;
    this.newest = child;
  }

  unlink(child: Child): void {
    const { older, newer } = child;
    if (older !== undefined) older.newer = newer;
    if (newer !== undefined) newer.older = older;
    else if (this.newest === child) this.newest = older;
    child.older = child.newer = undefined;
  }

  /** Registers `cleanup` to run as the frame closes, after everything newer. */
  defer(cleanup: Operation<unknown>): Finalizer {
    const { env } = this;
    const layer = env.lexical && env.frame === this ? env : undefined;
    const finalizer = { older: undefined, newer: undefined, cleanup, layer };
    this.link(finalizer);
    return finalizer;
  }

  /** Notes a failure, to be thrown when the frame has closed. */
  record(error: unknown, stamp: number = ++kernel.stamp): void {
    if (!this.failures?.has(error)) {
      (this.failures ??= new Map()).set(error, stamp);
    }
  }

  /** Notes a failure, and stops the body. */
  crash(error: unknown, stamp?: number): void {
    this.record(error, stamp);
    if (this.interrupt()) wake(this.fiber);
  }

  /** Whether the body must unwind now rather than go on. */
  isDue(): boolean {
    return this.interruption === REQUESTED && !this.shielded;
  }

  /** For a frame that has closed: whether its body was stopped before it had a result. */
  wasStopped(): boolean {
    return this.interruption === INTERRUPTED;
  }

  /** Whether what runs inside is safe from interruptions of this frame and those around it. */
  isProtected(): boolean {
    return this.shielded || this.state > OPEN;
  }

  /**
   * Tells the body to stop, along with the boundaries inside it down to the first
   * protected one. Says whether the fiber must be run to act on that.
   */
  interrupt(): boolean {
    const { fiber } = this;
    if (this.interruption === UNINTERRUPTED) this.mark();
    return fiber.frame.isDue() && fiber.status !== RUNNING &&
      fiber.status !== YIELDING;
  }

  mark(): void {
    let first = this.fiber.frame;
    for (let frame = first;; frame = frame.parent!) {
      if (frame.isProtected()) first = frame;
      if (frame === this) break;
    }
    for (let frame = first;; frame = frame.parent!) {
      if (frame.state <= OPEN) frame.interruption = REQUESTED;
      else frame.interruption ||= TOO_LATE;
      if (frame === this) break;
    }
    if (kernel.gate) batch(kernel.gate.release, this as Frame);
  }

  /** Runs the frame until it has to wait (false) or has closed (true). */
  advance(): boolean {
    const { fiber } = this;
    for (let caller: Run | undefined;;) {
      try {
        const result = caller !== undefined
          ? caller.return?.() ?? DONE
          : this.isDue() && fiber.frame === this
          ? this.beginUnwinding()
          : (this.run ??= this.open(this.source as never)).next();
        caller = undefined;
        if (!result.done) {
          if (result.value !== PARKED.value) fiber.perform(this, result.value);
          // It parks unless it must unwind, and has no place in the queue to do that from.
          else if (
            !this.isDue() || fiber.frame !== this || fiber.status === READY
          ) return false;
          continue;
        }
        if (this.state === OPEN && !this.interruption && this.run !== ENDED) {
          this.value = result.value;
        }
      } catch (error) {
        this.run = ENDED;
        this.record(error);
      }
      // The run has ended. Should the stack overflow now, a retry must not resume it.
      this.run = ENDED;
      // Its caller is returned, never resumed or thrown into.
      this.run = (caller = this.callers?.pop()) ?? this.closeNext();
      if (this.run === undefined) return true;
    }
  }

  beginUnwinding(): IteratorResult<unknown> {
    const { fiber } = this;
    const { run } = this;
    const { wait } = fiber;
    this.interruption = INTERRUPTED;
    if (this.state < UNWINDING) this.state = UNWINDING;
    // It may have been about to give way.
    fiber.status = RUNNING;
    fiber.cancelWait();
    // A body that is just a wait has no generators to unwind.
    if (run === wait || run === suspension) return DONE;
    return unwind(this, wait === undefined);
  }

  /** Closes what can be closed at once, newest first. Returns what must be run next, if anything. */
  closeNext(): Run | undefined {
    const { fiber } = this;
    const first = this.state !== CLOSING;
    this.state = CLOSING;
    if (this.interruption === REQUESTED) this.interruption = INTERRUPTED;
    if (kernel.gate) resume(this);
    if (fiber.frame !== this) return closeStray(this);
    fiber.cancelWait();
    if (first && this.newest !== undefined && this === fiber as Frame) {
      fiber.owner.bodyEnded?.(fiber);
    }
    for (let child; (child = this.newest) !== undefined;) {
      if ("cleanup" in child) {
        this.unlink(child);
        while (this.env.lexical && this.env.frame === this) {
          this.env = this.env.parent!;
        }
        if (child.layer?.frame === this) this.env = child.layer;
        try {
          const run = child.cleanup[Symbol.iterator]();
          if (run !== ENDED) return run;
        } catch (error) {
          this.record(error);
        }
        continue;
      }
      if (child.interrupt()) runNow(child, kernel.zone);
      if (child.status === SETTLED) continue;
      // Begun here, so that a stack overflow goes to a caller and is not retried for ever.
      const wait = new Wait(closing, child);
      wait.begin();
      return wait;
    }
    this.state = CLOSED;
  }

  /** Drives a boundary, from the `yield*` of its caller. */
  next(): IteratorResult<unknown, T> {
    const { fiber } = this;
    const parent = this.parent!;
    if (this.state === NEW) {
      if (parent.isDue()) return PARKED;
      if (streakEnded()) {
        giveWay(fiber);
        return PARKED;
      }
      this.state = OPEN;
      fiber.frame = this;
    } else if (this.state === CLOSED) {
      return DONE as IteratorResult<unknown, T>;
    }
    if (!this.advance()) return PARKED;
    fiber.frame = parent;
    const { failures } = this;
    this.source = undefined;
    if (parent.isDue()) {
      // The caller is about to unwind, so it must not catch anything.
      failures?.forEach((stamp, error) => parent.record(error, stamp));
      return PARKED;
    }
    if (failures) throw merge(failures);
    return new Answer(this.value);
  }

  /** A boundary has closed before its caller unwinds, unless a hand-written iterator returns it early. */
  return(value: T): IteratorResult<unknown, T> {
    stopIntercepting();
    if (this.state === NEW || this.state === CLOSED) {
      return { done: true, value };
    }
    this.interrupt();
    return this.next();
  }
}

/** A run of `open(source)` in a scope of its own, which is closed before the run ends. */
export function boundary<T, S>(
  open: (source: S) => Run<T>,
  source: S,
): Frame<T> {
  return new Frame<T>(currentFiber().frame, open, source);
}
