import {
  type AnyOperation,
  iterate,
  Primitive,
  type Run,
} from "../../base/mod.ts";
import type { FiberRef, FrameRef, Owner } from "../refs.ts";
import { enqueue } from "../scheduler/queue.ts";
import { currentFiber, kernel } from "../state.ts";
import { boundary, MAY_GIVE_UP } from "../tree/boundary.ts";
import { crashWith, Fiber } from "../tree/fiber.ts";
import type { Frame } from "../tree/frame.ts";
import type { Zone } from "../scheduler/zone.ts";
import { Place } from "../status.ts";
import { Fate } from "../waiting/future.ts";
import { awaitPromise, ignorePromise } from "../waiting/promise.ts";
import {
  Wait,
  type WaitKind,
  waitKind,
  type WaitRef,
} from "../waiting/wait.ts";
import { Halting } from "./task.ts";
import { stopTogether } from "./together.ts";

type Members = readonly AnyOperation[];

/**
 * The members of one `all` or `race`, and the caller's wait for them. A member's
 * source is its index, and its failure crashes the boundary that the group is in.
 *
 * Members run as if all had been queued at once. But each is made only as the one
 * before it starts, so those that finish early never have to exist together.
 */
class Group implements Owner<number> {
  declare readonly frame: Frame;
  declare readonly zone: Zone | undefined;
  /** A copy, which the caller cannot change. */
  declare readonly members: Members;
  /** In a race there are none: the first result is the only one wanted. */
  declare readonly results: unknown[] | undefined;
  declare wait: WaitRef<unknown, Group> | undefined;
  declare made: number;
  declare remaining: number;

  constructor(members: Members, racing: boolean) {
    const caller = currentFiber();
    this.frame = caller.frame;
    this.zone = caller.keptZone();
    this.members = [...members];
    this.results = racing ? undefined : [...members];
    this.wait = undefined;
    this.made = 0;
    this.remaining = members.length;
  }

  /** Makes and queues the next member, and says whether there was one. */
  queueNext(inFront: boolean): boolean {
    const { frame } = this;
    if (this.made === this.members.length) return false;
    // No code of the user's runs in this frame, so it needs no environment of its own.
    const member = new Fiber(frame, frame.env, this.zone, this, this.made++);
    enqueue(member.enterTree(frame.fiber), Place.InTurn, inFront);
    return true;
  }

  open(index: number): Run {
    // Where it would have been: straight after this member.
    this.queueNext(true);
    return iterate(this.members[index]);
  }

  namesake(index: number): unknown {
    return this.members[index];
  }

  blocksParent(): boolean {
    return this.wait !== undefined;
  }

  bodyEnded(member: FiberRef, value: unknown, index: number): void {
    if (member.failures || member.wasStopped()) return;
    // A race is won by returning, however long the winner then takes to close.
    if (this.results) this.results[index] = value;
    else this.wait?.resolve(value);
  }

  settled(member: FiberRef, parent: FrameRef, index: number): void {
    if (member.failures) crashWith(parent, member);
    else if (member.wasStopped()) disregard(this.members[index], parent);
    else if (--this.remaining === 0) this.wait?.resolve(this.results);
  }
}

const gathering: WaitKind<unknown, Group> = /* @__PURE__ */ waitKind({
  describe: ({ subject }) => subject.results ? "all" : "race",
  // No other task comes between the caller and what a member took from a queue.
  urgent: true,
  members: ({ subject }) => subject.frame.childFibers(),
  begin(wait): void {
    const group = wait.subject;
    group.wait = wait;
    if (!group.queueNext(false)) wait.resolve([]);
    // A seeded order must see them all, to choose among them.
    if (kernel.ranking?.laneOf(group.frame)) { while (group.queueNext(false)); }
  },
  end({ subject: group }): void {
    const { frame, members } = group;
    group.wait = undefined;
    while (group.made < members.length) disregard(members[group.made++], frame);
    // A lone member is about to be closed anyway.
    if (frame.children?.after !== frame.children) {
      stopTogether(frame.childFibers());
    }
  },
});

function openGroup(members: Members, mark: unknown): Run {
  return new Wait(gathering, new Group(members, mark === MAY_GIVE_UP));
}

/** Runs each member in a task of its own, and ends with all their results, or with the first if `racing`. */
export function startGroup(members: Members, racing: boolean): Run {
  return boundary(openGroup, members, racing && MAY_GIVE_UP);
}

/**
 * Deals with a member that was stopped, perhaps before it could look: the failure
 * of a promise is ignored, and that of a `halt()` is recorded in `group`.
 */
export function disregard(member: unknown, group?: FrameRef): void {
  if (member instanceof Primitive) {
    const { startRun, a } = member;
    if (startRun === awaitPromise) ignorePromise(a);
    if (startRun === startGroup) {
      for (const inner of a) disregard(inner, group);
    }
  } else if (
    group && member instanceof Halting && member.state === Fate.Rejected
  ) {
    member.watch().seen = true;
    group.record(member.value);
  }
}
