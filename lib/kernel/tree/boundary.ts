import { merge, type Run } from "../../base/mod.ts";
import { tracedOutOf } from "../extensions/trail.ts";
import type { BoundaryRef } from "../refs.ts";
import { countWait } from "../scheduler/loops.ts";
import { currentFiber, DONE, PARKED } from "../state.ts";
import { Interruption, Phase } from "../status.ts";
import type { Fiber } from "./fiber.ts";
import { Frame } from "./frame.ts";
import { stopIntercepting } from "./unwind.ts";

/** As a boundary's argument: says that it can end while its body is still waiting, as a race or a timeout can. */
export const MAY_GIVE_UP: unique symbol = /* @__PURE__ */ Symbol.for(
  "@espalier/core.mayGiveUp",
);

/** A scope inside the running fiber. It sits in the `yield*` chain as an iterator, so stack traces pass through it. */
export class Boundary<T = unknown> extends Frame implements BoundaryRef<T> {
  declare fiber: Fiber;
  /** `open(source, argument)` starts the body. */
  declare readonly open: (source: never, argument: never) => Run;
  declare argument: unknown;
  declare value: T;
  /** Whether a failure inside is what first stopped the body. */
  declare crashed: boolean;

  constructor(
    open: (source: never, argument: never) => Run,
    source: unknown,
    argument: unknown,
  ) {
    const fiber = currentFiber();
    super(fiber.frame, fiber.frame.env, source, Phase.New);
    this.fiber = fiber;
    this.open = open;
    this.argument = argument;
    this.value = undefined as T;
    this.crashed = false;
  }

  openBody(): Run {
    return this.open(this.source as never, this.argument as never);
  }

  bodyEnded(value: unknown): void {
    if (this.interruption === Interruption.None) this.value = value as T;
  }

  setResult(value: T): void {
    this.value = value;
  }

  override crash(error: unknown, stamp?: number): void {
    this.crashed ||= this.interruption === Interruption.None;
    super.crash(error, stamp);
  }

  wasHalted(): boolean {
    return this.phase === Phase.New || (this.wasStopped() && !this.crashed);
  }

  next(): IteratorResult<unknown, T> {
    const { fiber } = this;
    const parent = this.parent!;
    if (this.phase === Phase.New) {
      // A looping fiber is held here. On the way out, a halt could lose the result.
      if (parent.isDue() || countWait(fiber)) return PARKED;
      this.phase = Phase.Open;
      fiber.frame = this;
    } else if (this.phase === Phase.Closed) {
      return DONE as IteratorResult<unknown, T>;
    }
    if (!this.advance()) return PARKED;
    fiber.frame = parent;
    const { failures, value } = this;
    // Contexts that outlive the frame refer to it, and must keep nothing through it.
    this.source = this.argument = this.value = undefined as T;
    if (parent.isDue()) {
      // The caller is about to unwind, so it must not catch anything.
      failures?.forEach((stamp, error) => parent.record(error, stamp));
      return PARKED;
    }
    if (failures) throw tracedOutOf(this, merge(failures));
    return { value, done: true };
  }

  /** A boundary has closed before its caller unwinds, unless a hand-written iterator returns it early. */
  return(value?: T): IteratorResult<unknown, T> {
    stopIntercepting();
    if (this.phase === Phase.New || this.phase === Phase.Closed) {
      return { value: value as T, done: true };
    }
    this.interrupt();
    return this.next();
  }
}

/** A run of `open(source, argument)` in a scope of its own, which is closed before the run ends. */
export function boundary<T, S, A = undefined>(
  open: (source: S, argument: A) => Run<T>,
  source: S,
  argument?: A,
): BoundaryRef<T> {
  return new Boundary<T>(open, source, argument);
}
