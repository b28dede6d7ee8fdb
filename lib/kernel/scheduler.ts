/**
 * Runs fibers, in the order that order.ts gives and each in its own zone.
 *
 * @module
 */
import type { Fiber } from "./fiber.ts";
import {
  append,
  choose,
  dequeue,
  othersAreReady,
  PATIENCE,
  readmit,
  remove,
} from "./order.ts";
import { spend, spendAll, stepIsOverdue, withGrace } from "./slice.ts";
import { kernel } from "./state.ts";
import {
  HELD,
  PASSED,
  PASSING,
  READY,
  REQUEUING,
  SETTLED,
  STRANDED,
  WAITING,
  YIELDING,
} from "./status.ts";
import type { Zone } from "./zone.ts";

/** Steps may nest this deep on the native stack. Deeper ones go through the queue. */
const DEEPEST_NESTING = 64;
/** A fiber gives way after this many waits that were over at once. */
const LONGEST_STREAK = 64;
/** The point in a streak from which it is timed. */
const FIRST_TIMED = 4;

const { ready, passing } = kernel;

/** Makes a parked fiber ready. Outside the scheduler, that runs it and all that it wakes. */
export function wake(fiber: Fiber): void {
  const { status } = fiber;
  if (status === PASSING) remove(passing, fiber);
  else if (status !== WAITING && status !== HELD) return;
  append(ready, fiber);
  fiber.status = READY;
  fiber.rank?.enter();
  const mayBeAncestor = fiber.newest !== undefined || fiber.frame !== fiber;
  if (mayBeAncestor && fiber !== kernel.successor) kernel.epoch++;
  if (kernel.nesting === 0) drain();
}

/** Runs a fiber that is not running now, ahead of the queue. `zone` is the one known to be in effect. */
export function runNow(fiber: Fiber, zone: Zone | undefined): void {
  if (
    kernel.nesting >= DEEPEST_NESTING || kernel.stranded !== undefined ||
    fiber === kernel.lender
  ) {
    return wake(fiber);
  }
  const outerZone = kernel.zone;
  kernel.zone = zone;
  try {
    stepNested(fiber);
    if (kernel.nesting === 0) withGrace(drain);
  } finally {
    kernel.zone = outerZone;
  }
}

/** Steps a fiber on top of whatever is on the native stack. */
export function stepNested(fiber: Fiber): void {
  const { streak, zone } = kernel;
  dequeue(fiber);
  kernel.nesting++;
  try {
    inZone(step, fiber);
  } catch (error) {
    // The stack overflowed in the kernel, so any call or allocation here could
    // too. The step is finished from the queue, where there is room.
    if (fiber.status !== SETTLED && fiber.status !== READY) {
      fiber.status = STRANDED;
      fiber.after = kernel.stranded;
      kernel.stranded = fiber;
      kernel.overflow = error;
    }
  } finally {
    kernel.nesting--;
    kernel.streak = streak;
    kernel.zone = zone;
  }
}

/** Calls `fn`, and runs the fibers that it wakes only afterwards, so that they run in order. */
export function batch<A>(fn: (argument: A) => void, argument: A): void {
  kernel.nesting++;
  try {
    fn(argument);
  } finally {
    if (--kernel.nesting === 0) drain();
  }
}

/** Ends the running fiber's step by putting it behind everything else. */
export function giveWay(fiber: Fiber): void {
  fiber.status = YIELDING;
}

/** Counts a wait that was over at once. After many, the fiber is evidently in a loop, and must give way. */
export function streakEnded(): boolean {
  const streak = ++kernel.streak;
  if (streak >= LONGEST_STREAK) {
    spendAll();
    return true;
  }
  // Slow work ends a streak early, if that cannot change the order.
  const isPowerOfTwo = (streak & (streak - 1)) === 0;
  return streak >= FIRST_TIMED && isPowerOfTwo && !othersAreReady() &&
    stepIsOverdue(streak === FIRST_TIMED, drain);
}

export function drain(): void {
  kernel.nesting++;
  try {
    runReady();
  } finally {
    kernel.nesting--;
    kernel.zone = undefined;
  }
}

function runReady(): void {
  for (let fiber = take(); fiber !== undefined;) {
    fiber = inZone(stepWhileInZone, fiber);
  }
}

function inZone<T>(fn: (fiber: Fiber) => T, fiber: Fiber): T {
  const { zone } = fiber;
  const outer = kernel.zone;
  if (zone === outer || zone === undefined) return fn(fiber);
  kernel.zone = zone;
  const result = zone.runInAsyncScope(fn, null, fiber);
  kernel.zone = outer;
  return result;
}

/** Entering a zone costs more than a step, so neighbours share one entry. Returns the first fiber of another. */
function stepWhileInZone(first: Fiber): Fiber | undefined {
  let fiber: Fiber | undefined = first;
  const { zone } = first;
  do {
    step(fiber);
    fiber = take();
  } while (fiber !== undefined && fiber.zone === zone);
  return fiber;
}

function step(fiber: Fiber): void {
  kernel.streak = 0;
  fiber.step();
  if (fiber.status === YIELDING) {
    // One that was made to give way has not waited, so it stays ahead of those that chose to.
    const forced = kernel.streak >= LONGEST_STREAK && othersAreReady();
    append(forced ? ready : passing, fiber);
    fiber.status = forced ? PASSED : PASSING;
    if (forced) kernel.patience += LONGEST_STREAK * PATIENCE;
  } else if (fiber.status === REQUEUING) {
    fiber.status = WAITING;
    wake(fiber);
  }
  if (kernel.observers) {
    for (const observer of kernel.observers) observer.stepped?.(fiber);
  }
}

/** Removes and returns the fiber whose turn it is. */
function take(): Fiber | undefined {
  for (let fiber; (fiber = kernel.stranded) !== undefined;) {
    kernel.stranded = fiber.after;
    fiber.after = undefined;
    fiber.status = WAITING;
    fiber.record(kernel.overflow);
    wake(fiber);
  }
  const { successor } = kernel;
  if (successor !== undefined) {
    kernel.successor = undefined;
    if (successor.status === READY && !kernel.gate?.holds(successor)) {
      dequeue(successor);
      return successor;
    }
  }
  while (!kernel.overdue) {
    if (passing.first !== undefined) readmit();
    let fiber = ready.first;
    if (fiber === undefined) {
      if (!kernel.observers) break;
      for (const observer of kernel.observers) observer.idle?.();
      if (othersAreReady()) continue;
      break;
    }
    spend(drain);
    if (fiber.after !== undefined) fiber = choose(fiber);
    dequeue(fiber);
    if (!kernel.gate?.holds(fiber)) return fiber;
    fiber.status = HELD;
  }
}
