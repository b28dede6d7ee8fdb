/**
 * Decides which fiber runs next.
 *
 * - Ready fibers run first come, first served, so siblings start in order.
 * - Before a fiber runs, any ancestors of it that are ready go ahead of it.
 * - A fiber that gives way waits in `kernel.passing` until nothing is ready.
 *
 * The last two rules bend after `PATIENCE` steps, so that nothing starves. Time
 * decides only when the event loop gets a turn, never the order.
 *
 * @module
 */
import type { Fiber } from "./fiber.ts";
import { spend, spendAll, stepIsOverdue, withGrace } from "./slice.ts";
import { type FiberList, kernel } from "./state.ts";
import {
  HELD,
  PASSED,
  PASSING,
  READY,
  RUNNING,
  WAITING,
  YIELDING,
} from "./status.ts";
import type { Zone } from "./zone.ts";

const PATIENCE = 1024;
/** Steps may nest this deep on the native stack. Deeper ones go through the queue. */
const DEEPEST_NESTING = 64;
/** A fiber gives way after this many waits that were over at once. */
const LONGEST_STREAK = 64;
/** The point in a streak from which it is timed. */
const FIRST_TIMED = 4;

const { ready, passing } = kernel;

function append(list: FiberList, fiber: Fiber): void {
  const last = fiber.before = list.last;
  if (last === undefined) list.first = fiber;
  else last.after = fiber;
  list.last = fiber;
}

function remove(list: FiberList, fiber: Fiber): void {
  const { before, after } = fiber;
  if (before === undefined) list.first = after;
  else before.after = after;
  if (after === undefined) list.last = before;
  else after.before = before;
  fiber.before = fiber.after = undefined;
}

function dequeue(fiber: Fiber): void {
  if (fiber.status === READY || fiber.status === PASSED) {
    remove(ready, fiber);
    fiber.rank?.leave();
  } else if (fiber.status === PASSING) {
    remove(passing, fiber);
  }
  fiber.status = WAITING;
}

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
  if (kernel.nesting >= DEEPEST_NESTING) return wake(fiber);
  const { zone: outerZone, streak } = kernel;
  dequeue(fiber);
  kernel.zone = zone;
  kernel.nesting++;
  try {
    inZone(step, fiber);
    if (kernel.nesting === 1) withGrace(runReady);
  } catch (error) {
    // The caller left too little native stack. From the queue there is plenty.
    if (fiber.status !== RUNNING) throw error;
    fiber.status = WAITING;
    wake(fiber);
  } finally {
    kernel.nesting--;
    kernel.zone = outerZone;
    kernel.streak = streak;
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

export function othersAreReady(): boolean {
  return ready.first !== undefined || passing.first !== undefined;
}

function drain(): void {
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
  }
  if (kernel.observers) {
    for (const observer of kernel.observers) observer.stepped?.(fiber);
  }
}

/** Removes and returns the fiber whose turn it is. */
function take(): Fiber | undefined {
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

/** Moves the fibers that gave way to the back of `ready`, if their time has come. */
function readmit(): void {
  const { first } = ready;
  const quiet = first === undefined;
  // A first step hardly counts, so that a wide tree gets to start in full.
  if (!quiet) kernel.patience += first.run === undefined ? 1 : PATIENCE;
  if (!quiet && kernel.patience < PATIENCE * PATIENCE) return;
  kernel.patience = 0;
  for (let fiber; (fiber = passing.first);) {
    remove(passing, fiber);
    fiber.status = PASSED;
    append(ready, fiber);
    // A rank could put it ahead of the fibers that it gave way to.
    if (quiet) fiber.rank?.enter();
  }
}

/** The fiber to run when `first` is first in line and others are behind it. */
function choose(first: Fiber): Fiber {
  let chosen = first.rank?.best() ?? first;
  if (chosen !== first) {
    // Its lane keeps its place. In the queue it would block everyone else.
    remove(ready, first);
    append(ready, first);
    kernel.epoch++;
  }
  const descendant = chosen;
  if (kernel.overtakes < PATIENCE) {
    // Ready ancestors move to the front, the eldest foremost. A fiber `checked`
    // in this epoch has none out of place, so deep trees are not climbed again.
    for (
      let elder = chosen.parent?.fiber;
      elder !== undefined && elder.checked !== kernel.epoch;
      elder = elder.parent?.fiber
    ) {
      elder.checked = kernel.epoch;
      if (elder.status !== READY) continue;
      remove(ready, elder);
      elder.after = ready.first;
      ready.first = ready.first!.before = chosen = elder;
    }
  }
  kernel.overtakes = chosen === descendant ? 0 : kernel.overtakes + 1;
  return chosen;
}
