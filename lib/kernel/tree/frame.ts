import {
  append,
  ENDED,
  GeneratorRun,
  generators,
  remove,
  type Run,
  toArray,
} from "../../base/mod.ts";
import { Environment } from "../contexts/environment.ts";
import { closeStray } from "../extensions/overflow.ts";
import type { FrameRef } from "../refs.ts";
import { batch, wake } from "../scheduler/scheduler.ts";
import { DONE, kernel, PARKED } from "../state.ts";
import { Interruption, Phase, Status } from "../status.ts";
import { suspension } from "../waiting/suspension.ts";
import type { Fiber } from "./fiber.ts";
import { type Child, Finalizer } from "./finalizer.ts";
import { unwind } from "./unwind.ts";

const resumeGenerator = generators.next;
const resumeWrapped = GeneratorRun.prototype.next;

/**
 * A scope: a body to run, the children and finalizers that it has gathered, and
 * the failures of all of them. It is either a `Fiber` or a `Boundary` inside one.
 *
 * - A fiber's frames form a stack, linked by `parent` from `fiber.frame`.
 * - Only the innermost frame acts on an interruption. Outer ones follow as it ends.
 * - Only an open frame can be interrupted, so unwinding and closing are never cut short.
 * - A frame is `Phase.Closed` only when `children` is empty.
 */
export abstract class Frame implements FrameRef {
  // Declared and then assigned, here and in the subclasses: V8 does not inline a
  // constructor that has class fields into its subclass.
  /** The enclosing frame: in the same fiber for a boundary, in another for a fiber. */
  declare parent: Frame | undefined;
  /** What the body is made from. */
  declare source: unknown;
  /** What is being driven: the body, then each generator as it unwinds, then each finalizer. */
  declare run: Run | undefined;
  /** The body, if it is known to be a native generator. See base/generator.ts. */
  declare generator: Run | undefined;
  /** The generators still to be unwound, outermost first. */
  declare callers: Run[] | undefined;
  declare phase: Phase;
  declare interruption: Interruption;
  declare shielded: boolean;
  /** Child fibers and finalizers, oldest first. */
  declare children: Child | undefined;
  declare env: Environment;
  declare failures: Map<unknown, number> | undefined;

  abstract readonly fiber: Fiber;
  /** Starts the body. */
  abstract openBody(): Run;
  /** Told once, as closing begins. `value` counts only if the body neither failed nor was stopped. */
  abstract bodyEnded(value: unknown): void;

  constructor(
    parent: Frame | undefined,
    env: Environment,
    source: unknown,
    phase: Phase,
  ) {
    this.parent = parent;
    this.source = source;
    this.run = undefined;
    this.generator = undefined;
    this.callers = undefined;
    this.phase = phase;
    this.interruption = Interruption.None;
    this.shielded = false;
    this.children = undefined;
    this.env = env;
    this.failures = undefined;
  }

  /** The frame's own environment, or the layer above it. Made when first needed. */
  ownEnv(): Environment {
    const { env } = this;
    return env.frame === this ? env : this.env = new Environment(env, this);
  }

  /** The live child fibers, oldest first. */
  childFibers(): Fiber[] {
    return toArray(this.children).filter((child) => child.isFiber);
  }

  link(child: Child): void {
    this.children = append(this.children, child);
  }

  unlink(child: Child): void {
    this.children = remove(this.children, child);
  }

  defer<A, B>(start: (a: A, b: B) => Run, a?: A, b?: B): Finalizer {
    const layer = this.env.lexical ? this.env : undefined;
    const finalizer = new Finalizer(this, layer, start, a, b);
    this.link(finalizer);
    return finalizer;
  }

  record(error: unknown, stamp: number = ++kernel.stamp): void {
    if (!this.failures?.has(error)) {
      (this.failures ??= new Map()).set(error, stamp);
    }
  }

  crash(error: unknown, stamp?: number): void {
    this.record(error, stamp);
    this.halt();
  }

  halt(): void {
    batch(haltInTurn, this);
  }

  isActive(): boolean {
    return this.phase === Phase.Open && this.interruption === Interruption.None;
  }

  isDue(): boolean {
    return this.interruption === Interruption.Requested && !this.shielded;
  }

  isClosed(): boolean {
    return this.phase === Phase.Closed;
  }

  wasStopped(): boolean {
    return this.interruption === Interruption.Done;
  }

  /** Whether what runs inside is safe from interruptions of this frame and those around it. */
  isProtected(): boolean {
    return this.shielded || this.phase > Phase.Open;
  }

  /**
   * Tells the body to stop, along with the boundaries inside it down to the first
   * protected one. Says whether the fiber must be run to act on that.
   */
  interrupt(): boolean {
    const { fiber } = this;
    if (this.interruption === Interruption.None) {
      // Find the outermost protected frame inside this one. Whatever is inside that is left alone.
      let first = fiber.frame;
      for (let frame = first;; frame = frame.parent!) {
        if (frame.isProtected()) first = frame;
        if (frame === this) break;
      }
      for (let frame = first;; frame = frame.parent!) {
        if (frame.phase <= Phase.Open) {
          frame.interruption = Interruption.Requested;
        } else frame.interruption ||= Interruption.TooLate;
        if (frame === this) break;
      }
      // Whatever loop the task was in has ended.
      if (this === fiber as Frame) fiber.waits = 0;
      kernel.pauses?.release(this);
    }
    return fiber.frame.isDue() && fiber.status !== Status.Running;
  }

  /** Runs the frame until it has to wait (false) or has closed (true). */
  advance(): boolean {
    const { fiber } = this;
    // `caller` is the next generator out, which must be returned rather than resumed.
    for (let caller: Run | undefined;;) {
      let value: unknown;
      try {
        const result = caller !== undefined
          ? caller.return?.() ?? DONE
          : this.isDue() && fiber.frame === this
          ? this.beginUnwinding()
          : this.resume();
        caller = undefined;
        value = result.value;
        if (!result.done) {
          if (value !== PARKED.value) kernel.performEffect!(this, value);
          // A halt that arrived during this step must be acted on now.
          else if (!this.isDue() || fiber.frame !== this) return false;
          continue;
        }
      } catch (error) {
        // Before the call, which could overflow the stack.
        this.run = ENDED;
        this.record(error);
      }
      // The run has ended. Should the stack overflow now, a retry must not resume it.
      this.run = ENDED;
      // Its caller is returned, never resumed or thrown into.
      this.run = (caller = this.callers?.pop()) ?? this.closeNext(value);
      if (this.run === undefined) return true;
    }
  }

  private resume(): IteratorResult<unknown> {
    const run = this.run ??= this.openBody();
    if (run === this.generator) return resumeGenerator.call(run);
    const { next } = run;
    if (next !== resumeWrapped) return next.call(run);
    this.run = this.generator = (run as GeneratorRun<unknown>).generator;
    return resumeGenerator.call(this.run);
  }

  private beginUnwinding(): IteratorResult<unknown> {
    const { fiber, run } = this;
    const { wait } = fiber;
    this.interruption = Interruption.Done;
    if (this.phase < Phase.Unwinding) this.phase = Phase.Unwinding;
    fiber.cancelWait();
    // A body that is just a wait has no generators to unwind.
    if (run === wait || run === suspension) return DONE;
    return unwind(this, wait === undefined);
  }

  /** Closes what can be closed at once, newest first. Returns what must be run next, if anything. */
  private closeNext(value: unknown): Run | undefined {
    const { fiber } = this;
    if (this.interruption === Interruption.Requested) {
      this.interruption = Interruption.Done;
    }
    if (this.phase !== Phase.Closing) {
      this.phase = Phase.Closing;
      this.generator = undefined;
      kernel.pauses?.release(this);
      this.bodyEnded(value);
    }
    if (fiber.frame !== this) return closeStray(this);
    fiber.cancelWait();
    while (this.children !== undefined) {
      const run = this.children.before!.close();
      if (run !== ENDED) return run;
    }
    this.phase = Phase.Closed;
  }
}

function haltInTurn(frame: Frame): void {
  if (frame.interrupt()) wake(frame.fiber);
}
