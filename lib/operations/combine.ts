import {
  type AnyOperation,
  checkOperation,
  iterate,
  merge,
  type Needs,
  type Operation,
  type Primitive,
  primitive,
  refusal,
  type Run,
  type Yielded,
} from "../base/mod.ts";
import { Fiber, firstStamp, type Owner } from "../kernel/fiber.ts";
import { boundary, type Frame } from "../kernel/frame.ts";
import { type Brood, queueNext, startInOrder } from "../kernel/shortcuts.ts";
import type { Zone } from "../kernel/zone.ts";
import type { Outcome } from "../kernel/future.ts";
import { currentFiber, kernel } from "../kernel/state.ts";
import {
  CARRIES_ON,
  PENDING,
  REJECTED,
  Wait,
  type WaitKind,
} from "../kernel/wait.ts";
import { disregard } from "./until.ts";

type Members = readonly AnyOperation[];

/**
 * Runs operations at the same time, each in its own task, and gives their
 * results in order. If one fails, the rest are halted before the error is thrown.
 *
 * @example
 * ```ts
 * import { all, run, until } from "@espalier/core";
 *
 * const [count, name] = await run(() =>
 *   all([until(Promise.resolve(1)), until(Promise.resolve("one"))])
 * );
 * ```
 */
export function all<
  Operations extends readonly Operation<unknown, unknown>[] | [],
>(
  operations: Operations,
): Operation<
  { -readonly [K in keyof Operations]: Yielded<Operations[K]> },
  Needs<Operations[number]>
> {
  checkMembers("run all", operations);
  return primitive(
    boundary<unknown, Members>,
    openAll,
    operations,
  ) as Operation<never>;
}

/**
 * Runs operations at the same time, each in its own task. The first to end gives
 * the result or the error, once the rest have been halted.
 *
 * @throws {TypeError} If there are no operations, since that would never end.
 *
 * @example
 * ```ts
 * import { race, run, sleep, until } from "@espalier/core";
 *
 * const winner = await run(() =>
 *   race([sleep(60_000), until(Promise.resolve("quick"))])
 * );
 * ```
 */
export function race<Member extends Operation<unknown, unknown>>(
  operations: readonly Member[],
): Operation<Yielded<Member>, Needs<Member>> {
  checkMembers("race", operations);
  if (operations.length === 0) {
    throw new TypeError(
      "Cannot race no operations: it would never end, so use suspend() if you mean that",
    );
  }
  return primitive(
    boundary<unknown, Members>,
    openRace,
    operations,
  ) as Operation<never>;
}

export function checkMembers(action: string, members: Members): void {
  if (!Array.isArray(members)) {
    throw refusal(action, "expected an array of operations", members);
  }
  for (const member of members) checkOperation(action, member);
}

/** Gathers the results of members. Their failures crash the boundary that they run in. */
class Group implements Owner, Brood {
  readonly wait: Wait<unknown, Members>;
  readonly frame: Frame;
  readonly zone: Zone | undefined;
  /** Whether the first result is the only one wanted. */
  readonly racing: boolean;
  /** A copy, which the caller cannot change. In `all`, each member is replaced by its result. */
  readonly slots: unknown[];
  made = 0;
  remaining: number;

  constructor(wait: Wait<unknown, Members>, caller: Fiber, racing: boolean) {
    this.wait = wait;
    this.frame = caller.frame;
    this.zone = caller.zone;
    this.racing = racing;
    this.slots = [...wait.subject];
    this.remaining = this.slots.length;
  }

  start(): void {
    const { wait, frame } = this;
    // Members may run before `begin` returns.
    wait.fiber = frame.fiber;
    wait.handle = this;
    frame.fiber.wait = wait as Wait;
    if (this.remaining === 0) wait.resolve(this.slots);
    else startInOrder(frame, this);
  }

  make(): Fiber {
    // No code of the user's runs in this frame, so it needs no environment of its own.
    const { frame, zone, slots } = this;
    const member = new Fiber(
      frame,
      frame.env,
      zone,
      this,
      openMember,
      slots[this.made],
    );
    member.slot = this.made++;
    return member;
  }

  hasMore(): boolean {
    return this.made < this.slots.length;
  }

  isWanted(): boolean {
    return this.wait.state === PENDING && !this.frame.isDue();
  }

  blocksParent(): boolean {
    return this.wait.fiber !== undefined;
  }

  /** A race is won by returning, however long the winner then takes to close. */
  bodyEnded(member: Fiber): void {
    if (this.racing && !member.failures && !member.wasStopped()) {
      this.finish(member.value);
    }
  }

  settled(member: Fiber, parent: Frame): void {
    if (member.failures) {
      parent.crash(merge(member.failures), firstStamp(member));
    } else if (member.wasStopped()) {
      giveUp(member.source, parent);
    } else if (this.racing) {
      this.finish(member.value);
    } else {
      this.slots[member.slot] = member.value;
      if (--this.remaining === 0) this.finish(this.slots);
    }
  }

  /** The caller runs next, so that no other task comes between it and what a member took from a queue. */
  finish(result: unknown): void {
    if (this.wait.state !== PENDING) return;
    kernel.successor = this.wait.fiber;
    this.wait.resolve(result);
  }
}

function openMember(operation: AnyOperation): Run {
  queueNext(currentFiber().owner as Group);
  return iterate(operation);
}

/** For a member that was stopped, perhaps before it could look: a promise's failure is ignored, and a `halt()`'s counts. */
function giveUp(source: unknown, group: Frame): void {
  disregard(source);
  const { a: open, b: members } = source as Partial<Primitive<unknown>>;
  if (open === openAll || open === openRace) {
    for (const member of members as Members) giveUp(member, group);
  }
  const halting = source as Outcome<unknown>;
  if ("stoppedBody" in halting && halting.state === REJECTED) {
    halting.watch().seen = true;
    group.record(halting.value);
  }
}

/**
 * Once a group is decided or halted, no member may take an item or throw while
 * another is closing. Each is told now, and unwinds when its turn to close comes
 * or its wait ends, whichever is first.
 */
function stopMembers(wait: Wait<unknown, Members>): void {
  const group = wait.handle as Group;
  const { frame } = group;
  while (group.hasMore()) giveUp(group.slots[group.made++], frame);
  if (frame.newest?.older === undefined) return;
  const members = frame.children();
  for (const member of members) {
    member.interrupt();
    const kind = member.wait?.kind as unknown;
    if (
      member.frame.isDue() && (kind === everyMember || kind === firstMember)
    ) {
      for (const nested of member.frame.children()) members.push(nested);
    }
  }
}

function groupKind(description: "all" | "race"): WaitKind<unknown, Members> {
  return {
    description,
    external: false,
    mode: CARRIES_ON,
    begin: (wait, fiber) =>
      new Group(wait, fiber, description === "race").start(),
    end: stopMembers,
  };
}

const everyMember = /* @__PURE__ */ groupKind("all");
const firstMember = /* @__PURE__ */ groupKind("race");

function openAll(members: Members): Run {
  return new Wait(everyMember, members);
}

function openRace(members: Members): Run {
  return new Wait(firstMember, members);
}
