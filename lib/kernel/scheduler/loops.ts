/**
 * Notices a fiber that is looping, and so keeping the event loop from turning.
 *
 * A fiber counts its waits, and starts again from 0 when one of the host's own
 * callbacks resumes it. A promise callback does not count as one, since promises
 * can follow each other for ever without a turn. A fiber also counts its `links`:
 * the chain of fibers that each started the next, down to itself. Either count
 * makes a loop at 1,000, or from 64 on if the fiber and its descendants have spent
 * 100 ms. That is the only use that the scheduler makes of a clock.
 *
 * Timing every step would cost half as much as the step. So the clock is read as
 * a count doubles, and for a few steps after that. If those prove slow, timing
 * goes on. What is missed only makes a hold come later.
 *
 * @module
 */
import type { FiberRef } from "../refs.ts";
import { kernel } from "../state.ts";
import { Phase } from "../status.ts";
import type { Fiber } from "../tree/fiber.ts";

/** A burst is all that the kernel does between being entered from outside and returning. */
export interface Burst {
  /** The burst itself, and the steps nested in it. 0 between bursts. */
  depth: number;
  /** Numbers the bursts. It is odd if one of the host's own callbacks began this one. */
  id: number;
  /** How many fibers are waiting for a turn of the event loop. */
  held: number;
  /** How many more steps to time. */
  laps: number;
  /** The time up to which this burst has been charged to fibers, or -1 before its first reading. */
  charged: number;
}

/** Numbers of waits or links. These and the limits below are enums so that bundlers inline them. */
export const enum Count {
  /** The clock is first read here, and again each time the count doubles. */
  FirstReading = 8,
  ShortestSlowRun = 64,
  LongestRun = 1000,
  /** That of a fiber that is to be held. */
  Looping = LongestRun + 1,
}

const enum Timing {
  /** The milliseconds that make a run slow. */
  Slow = 100,
  /** How many steps are timed after a reading, and after a whole millisecond has been charged. */
  Sample = 4,
  FollowUp = 64,
  /** Time is charged to this many ancestors, so that a deep tree is not climbed again and again. */
  FurthestCharged = 32,
}

const { burst } = kernel;
// Taken now, so that fake timers do not replace it.
const clock = performance;

export function beginBurst(byHost: boolean): void {
  burst.id = ((burst.id | 1) + (byHost ? 2 : 1)) & 0x3fffffff;
  // The host's time, since the last burst, is charged to nobody.
  burst.charged = burst.laps > 0 ? clock.now() : -1;
}

/** Charges a step to `fiber`, if steps are being timed. */
export function lap(fiber: Fiber): void {
  if (burst.laps === 0) return;
  burst.laps--;
  charge(fiber);
}

function charge(fiber: Fiber | undefined): void {
  const now = clock.now();
  if (burst.charged < 0) burst.charged = now;
  // Whole, so that the field needs no number on the heap.
  const elapsed = Math.floor(now - burst.charged);
  if (elapsed < 1) return;
  burst.charged += elapsed;
  burst.laps = Timing.FollowUp;
  for (let up = 0; fiber && up < Timing.FurthestCharged; up++) {
    fiber.spent += elapsed;
    fiber = fiber.parent?.fiber;
  }
}

/** Clears the counts of a fiber that is being resumed by one of the host's callbacks. */
export function noteStep(fiber: Fiber): void {
  if (fiber.burst === burst.id) return;
  fiber.burst = burst.id;
  const byHost = burst.id & 1;
  if (byHost) fiber.waits = fiber.links = 0;
}

/** Carries the chain on from `creator` to a new fiber. */
export function noteStart(fiber: Fiber, creator: Fiber): void {
  lap(creator);
  fiber.spent = creator.spent;
  if (isLoop(fiber, fiber.links = creator.links + 1)) {
    fiber.waits = Count.Looping;
  }
}

/** Counts a wait, and says whether the fiber must be held before it goes on. Closing a scope is finite, and is not counted. */
export function countWait(fiber: Fiber): boolean {
  if (fiber.frame.phase === Phase.Closing) return false;
  if (fiber === kernel.current) kernel.observers?.tell("passing", fiber);
  if (!isLoop(fiber, fiber.waits++)) return false;
  fiber.waits = Count.Looping;
  return true;
}

export function isLooping(fiber: Fiber): boolean {
  return fiber.waits >= Count.Looping;
}

function isLoop(fiber: Fiber, count: number): boolean {
  if (count < Count.FirstReading) return false;
  return (count & (count - 1)) === 0 && isSlow(fiber, count) ||
    count >= Count.LongestRun;
}

function isSlow(fiber: Fiber, count: number): boolean {
  charge(fiber);
  burst.laps ||= Timing.Sample;
  // A fiber that starts far below zero is never slow: see `neverSlow`.
  if (count === Count.FirstReading && fiber.spent > 0) fiber.spent = 0;
  return count >= Count.ShortestSlowRun && fiber.spent >= Timing.Slow;
}

/** Has a new fiber, and all that it starts, held by their count of waits alone. Their order then depends on no clock. */
export function neverSlow(fiber: FiberRef): void {
  (fiber as Fiber).spent = -(2 ** 30);
}
