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
import { type FiberList, kernel } from "./state.ts";
import { PASSED, PASSING, READY, WAITING } from "./status.ts";

export const PATIENCE = 1024;

const { ready, passing } = kernel;

export function append(list: FiberList, fiber: Fiber): void {
  const last = fiber.before = list.last;
  if (last === undefined) list.first = fiber;
  else last.after = fiber;
  list.last = fiber;
}

export function prepend(list: FiberList, fiber: Fiber): void {
  const first = fiber.after = list.first;
  if (first === undefined) list.last = fiber;
  else first.before = fiber;
  list.first = fiber;
}

export function remove(list: FiberList, fiber: Fiber): void {
  const { before, after } = fiber;
  if (before === undefined) list.first = after;
  else before.after = after;
  if (after === undefined) list.last = before;
  else after.before = before;
  fiber.before = fiber.after = undefined;
}

export function dequeue(fiber: Fiber): void {
  if (fiber.status === READY || fiber.status === PASSED) {
    remove(ready, fiber);
    fiber.rank?.leave();
  } else if (fiber.status === PASSING) {
    remove(passing, fiber);
  }
  fiber.status = WAITING;
}

export function othersAreReady(): boolean {
  return ready.first !== undefined || passing.first !== undefined ||
    kernel.reserved;
}

/** Moves the fibers that gave way to the back of `ready`, if their time has come. */
export function readmit(): void {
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
export function choose(first: Fiber): Fiber {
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
      prepend(ready, chosen = elder);
    }
  }
  kernel.overtakes = chosen === descendant ? 0 : kernel.overtakes + 1;
  return chosen;
}
