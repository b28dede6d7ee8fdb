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

const LONGEST_RUN = 1000;
const SHORTEST_SLOW_RUN = 64;
const SLOW = 100;
/** The count at which the clock is first read. It is read again each time the count doubles. */
const FIRST_READING = 8;
/** How many steps are timed after a reading, and after a whole millisecond has been charged. */
const SAMPLE = 4;
const FOLLOW_UP = 64;
/** Time is charged to this many ancestors, so that a deep tree is not climbed again and again. */
const FURTHEST_CHARGED = 32;
/** The count of a fiber that is to be held. */
export const LOOPING = LONGEST_RUN + 1;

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
  burst.laps = FOLLOW_UP;
  for (let up = 0; fiber && up < FURTHEST_CHARGED; up++) {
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
  if (isLoop(fiber, fiber.links = creator.links + 1)) fiber.waits = LOOPING;
}

/** Counts a wait, and says whether the fiber must be held before it goes on. Closing a scope is finite, and is not counted. */
export function countWait(fiber: Fiber): boolean {
  if (fiber.frame.phase === Phase.Closing) return false;
  if (fiber === kernel.current) kernel.observers?.tell("passing", fiber);
  if (!isLoop(fiber, fiber.waits++)) return false;
  fiber.waits = LOOPING;
  return true;
}

export function isLooping(fiber: Fiber): boolean {
  return fiber.waits >= LOOPING;
}

function isLoop(fiber: Fiber, count: number): boolean {
  if (count < FIRST_READING) return false;
  return (count & (count - 1)) === 0 && isSlow(fiber, count) ||
    count >= LONGEST_RUN;
}

function isSlow(fiber: Fiber, count: number): boolean {
  charge(fiber);
  burst.laps ||= SAMPLE;
  if (count === FIRST_READING) fiber.spent = 0;
  return count >= SHORTEST_SLOW_RUN && fiber.spent >= SLOW;
}
