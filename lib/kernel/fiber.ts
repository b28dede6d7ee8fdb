import type { Environment } from "./environment.ts";
import { perform } from "./foreign.ts";
import { type Child, Frame } from "./frame.ts";
import type { Run } from "../base/mod.ts";
import type { Rank } from "./priority.ts";
import { kernel } from "./state.ts";
import { CLOSED, OPEN, RUNNING, SETTLED, WAITING } from "./status.ts";
import type { Wait } from "./wait.ts";
import type { Zone } from "./zone.ts";

/** Whoever started a fiber: a task handle, a resource's caller, an `all` or a `race`. */
export interface Owner {
  /** Takes the fiber's outcome. Its failures are lost unless this passes them on. */
  settled(fiber: Fiber, parent: Frame): void;
  /** Told when the body has ended and there is still something to close. */
  bodyEnded?(fiber: Fiber): void;
  /** Whether the parent's code is waiting for the fiber, as it would for a boundary. */
  blocksParent?(): boolean;
  /** If present, the failures of the fiber's child tasks go here and crash nothing. */
  readonly supervisor?: Supervisor | undefined;
}

/** Takes a task's failure. `escalate` makes it an unhandled rejection unless someone is watching the task. */
export type Supervisor = (error: unknown, escalate: () => void) => void;

/**
 * A thread of control: the outermost frame of a task, with its place in the
 * tree and in the scheduler. It is made parked; `wake` or `runNow` starts it.
 */
export class Fiber<T = unknown> extends Frame<T> {
  declare readonly owner: Owner;
  /** A number for the owner's use. */
  declare slot: number;
  /** Its siblings in the parent frame. */
  declare older: Child | undefined;
  declare newer: Child | undefined;
  /** The innermost frame: itself, outside any boundary. */
  declare frame: Frame;
  /** The wait that has begun and not ended. */
  declare wait: Wait | undefined;
  declare status: number;
  /** Its neighbours in a scheduler list. */
  declare before: Fiber | undefined;
  declare after: Fiber | undefined;
  /** The epoch in which its ancestors were last checked for being ready. */
  declare checked: number;
  declare rank: Rank | undefined;
  /** The async context that it runs in, and that its children inherit. */
  declare zone: Zone | undefined;

  constructor(
    parent: Frame | undefined,
    env: Environment,
    zone: Zone | undefined,
    owner: Owner,
    open: (source: never) => Run,
    source: unknown,
  ) {
    super(parent, open, source);
    this.slot = 0;
    this.older = undefined;
    this.newer = undefined;
    this.frame = this;
    this.wait = undefined;
    this.status = WAITING;
    this.before = undefined;
    this.after = undefined;
    this.checked = 0;
    this.rank = undefined;
    this.fiber = this;
    this.env = env;
    this.zone = zone;
    this.owner = owner;
    this.state = OPEN;
    if (parent === undefined) return;
    parent.link(this);
    this.rank = parent.lane?.admit(this);
    if (kernel.observers) {
      for (const observer of kernel.observers) observer.started?.(this);
    }
  }

  /** Runs up to the next wait, or to the end. Only the scheduler calls this. */
  step(): void {
    const outer = kernel.current;
    let closed: boolean;
    kernel.current = this;
    this.status = RUNNING;
    try {
      closed = this.state === CLOSED || this.advance();
    } finally {
      kernel.current = outer;
    }
    if (closed) this.settle();
    else if (this.status === RUNNING) this.status = WAITING;
  }

  settle(): void {
    const parent = this.parent!;
    if (kernel.observers) {
      for (const observer of kernel.observers) observer.settled?.(this);
    }
    parent.unlink(this);
    this.owner.settled(this, parent);
    // A closing parent waits for its children one by one.
    const { wait } = parent.fiber;
    if (wait?.subject === this) wait.resolve(undefined);
    this.status = SETTLED;
    this.parent = this.source = undefined;
  }

  /** Ends the current wait, if any, without its result. */
  cancelWait(): void {
    const { wait } = this;
    if (wait === undefined) return;
    this.wait = undefined;
    try {
      wait.end(false);
    } catch (error) {
      this.frame.record(error);
    }
  }

  /** Deals with a yielded value that is not a wait. A method, so that frame.ts need not import all that takes. */
  perform(frame: Frame, yielded: unknown): void {
    perform(frame, yielded);
  }
}

/** Makes a parked fiber, as a child of the innermost frame of `parent`. */
export function fork<T, S>(
  parent: Fiber,
  owner: Owner,
  open: (source: S) => Run<T>,
  source: S,
): Fiber<T> {
  const { frame } = parent;
  return new Fiber(frame, frame.ownEnv(), parent.zone, owner, open, source);
}

/** When the first of a fiber's failures was thrown. */
export function firstStamp(fiber: Fiber): number {
  let first = Infinity;
  for (const stamp of fiber.failures!.values()) first = Math.min(first, stamp);
  return first;
}
