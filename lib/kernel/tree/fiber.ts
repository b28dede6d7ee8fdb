import {
  ENDED,
  type Linked,
  merge,
  nothing,
  type Run,
} from "../../base/mod.ts";
import type { Environment } from "../contexts/environment.ts";
import { addStop } from "../extensions/trail.ts";
import type { FiberRef, FrameRef, Owner } from "../refs.ts";
import { noteStart } from "../scheduler/loops.ts";
import { batch, runNow, startNow, wake } from "../scheduler/scheduler.ts";
import { captureZone, type Zone } from "../scheduler/zone.ts";
import { kernel } from "../state.ts";
import { Phase, Place, Status } from "../status.ts";
import type { TaskHandle } from "../tasks/task.ts";
import { Wait, type WaitKind, waitKind } from "../waiting/wait.ts";
import type { Child } from "./finalizer.ts";
import { Frame } from "./frame.ts";

/** An owner as the kernel knows it. */
export interface FiberOwner extends Owner<never> {
  /** The handle by which other fibers can wait for this one, if there is one. */
  readonly task?: TaskHandle<unknown>;
}

const nobody: FiberOwner = { open: () => ENDED, settled: nothing };

/** A closing frame's wait for one child to settle. */
const closing: WaitKind<void, Fiber> = /* @__PURE__ */ waitKind({
  describe: () => "closing",
  target: (wait) => wait.subject,
});

/**
 * A thread of control: the outermost frame of a task, with its place in the
 * tree and in the scheduler. It is made parked; `start` or `startNow` starts it.
 */
export class Fiber extends Frame implements FiberRef, Linked<Child> {
  declare owner: FiberOwner;
  /** Its siblings in the parent frame. */
  declare before: Child | undefined;
  declare after: Child | undefined;
  /** The innermost frame: itself, outside any boundary. */
  declare frame: Frame;
  /** The wait that has begun and not ended. */
  declare wait: Wait | undefined;
  /** The async context that it runs in. In the first step of a `run` it may not have been captured yet: see `keptZone`. */
  declare zone: Zone | undefined;
  declare status: Status;

  // For scheduler/queue.ts.
  declare position: number;
  declare place: Place;
  /** The epoch in which its ancestors were last checked for being ready. */
  declare checked: number;

  // For scheduler/loops.ts.
  declare waits: number;
  declare links: number;
  /** The milliseconds charged to it since a count was first timed. */
  declare spent: number;
  /** The burst in which it last ran. */
  declare burst: number;

  /** Only the root has no `parent`. Any other must `enterTree` next, which is kept apart so that V8 inlines this. */
  constructor(
    parent: Frame | undefined,
    env: Environment,
    zone: Zone | undefined,
    owner: FiberOwner,
    source: unknown,
  ) {
    super(parent, env, source, Phase.Open);
    this.owner = owner;
    this.before = undefined;
    this.after = undefined;
    this.frame = this;
    this.wait = undefined;
    this.zone = zone;
    this.status = Status.Waiting;
    this.position = 0;
    this.place = Place.InTurn;
    this.checked = 0;
    this.waits = 0;
    this.links = 0;
    this.spent = 0;
    this.burst = kernel.burst.id;
  }

  /** Becomes its parent's newest child. `creator` is the fiber on whose behalf it was made. */
  enterTree(creator: Fiber | undefined = kernel.current): this {
    if (creator !== undefined) noteStart(this, creator);
    this.parent!.link(this);
    kernel.observers?.tell("started", this);
    return this;
  }

  get fiber(): Fiber {
    return this;
  }

  get isFiber(): true {
    return true;
  }

  /**
   * The zone of the running fiber, for use after this step. A `run` that ends in
   * its first step never needs one, and capturing one can cost as much as the task.
   */
  keptZone(): Zone | undefined {
    return this.zone ??= captureZone();
  }

  /** False only if it has no descendants. */
  mayBeAncestor(): boolean {
    return this.children !== undefined || this.frame !== this;
  }

  openBody(): Run {
    return this.owner.open(this.source as never);
  }

  bodyEnded(value: unknown): void {
    this.owner.bodyEnded?.(this, value, this.source as never);
  }

  start(): void {
    wake(this);
  }

  startNow(): void {
    startNow(this);
  }

  haltNow(): void {
    batch(haltNow, this);
  }

  close(): Run {
    if (this.interrupt()) runNow(this, kernel.current!.zone);
    if (this.parent === undefined) return ENDED;
    // Begun here, so that a stack overflow goes to a caller and is not retried for ever.
    const wait = new Wait(closing, this as Fiber);
    wait.begin();
    return wait;
  }

  ownsAnything(): boolean {
    const { env } = this;
    return this.children !== undefined ||
      (env.frame === this && env.scope !== undefined);
  }

  /** Leaves the tree, once it has closed. From then on it has no `parent`. */
  settle(): void {
    const parent = this.parent!;
    kernel.observers?.tell("settled", this);
    if (this.failures !== undefined) markFailures(this);
    parent.unlink(this);
    this.owner.settled(this, parent, this.source as never);
    // A closing parent waits for its children one by one.
    const { wait } = parent.fiber;
    if (wait?.subject === this) wait.resolve(undefined);
    this.parent = this.source = undefined;
    // Contexts that outlive the fiber refer to it, and must not keep its result.
    this.owner = nobody;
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
}

function markFailures(fiber: Fiber): void {
  const stop = { namesake: namesakeOf(fiber) };
  for (const error of fiber.failures!.keys()) addStop(error, stop);
}

/** The function or operation that a fiber is named after. */
export function namesakeOf({ owner, source }: Fiber): unknown {
  return owner.namesake ? owner.namesake(source as never) : source;
}

function haltNow(fiber: Fiber): void {
  if (!fiber.interrupt()) return;
  // An ancestor cannot close the running task from inside that task's step, so it goes next.
  if (isAbove(fiber, kernel.current)) wake(fiber);
  // The caller is user code, which may have changed the zone.
  else runNow(fiber, undefined);
}

function isAbove(elder: Fiber, fiber: Fiber | undefined): boolean {
  if (!elder.mayBeAncestor() || elder.parent!.fiber === fiber) return false;
  while (fiber !== undefined && fiber !== elder) fiber = fiber.parent?.fiber;
  return fiber === elder;
}

/** Makes a parked fiber, as a child of the innermost frame of `parent`. */
export function fork(parent: Fiber, owner: FiberOwner, source: unknown): Fiber {
  const { frame } = parent;
  return new Fiber(frame, frame.ownEnv(), parent.keptZone(), owner, source)
    .enterTree();
}

/** When the first of a failed fiber's failures was thrown. */
export function firstStamp({ failures }: FrameRef): number {
  let first = Infinity;
  for (const stamp of failures!.values()) first = Math.min(first, stamp);
  return first;
}

/** Makes a failed child's failure its parent's. */
export function crashWith(parent: FrameRef, child: FrameRef): void {
  parent.crash(merge(child.failures!), firstStamp(child));
}
