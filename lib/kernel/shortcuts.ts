/**
 * Two shortcuts for a fiber that is about to wait for others. If they would run
 * next anyway, it steps them itself, and need not park if they finish. The order
 * is the same either way.
 *
 * @module
 */
import type { Fiber } from "./fiber.ts";
import type { Frame } from "./frame.ts";
import { othersAreReady, prepend } from "./order.ts";
import { drain, stepNested, wake } from "./scheduler.ts";
import { spend } from "./slice.ts";
import { kernel } from "./state.ts";
import { READY, REQUEUING } from "./status.ts";

const { ready, passing } = kernel;

/** Only one level, so that these never add up on the native stack. */
function mayStepOthers(): boolean {
  if (kernel.nesting !== 1 || kernel.gate !== undefined) return false;
  if (kernel.stranded !== undefined) return false;
  spend(drain);
  return !kernel.overdue;
}

function stepOther(fiber: Fiber, reserved: boolean): void {
  kernel.reserved = reserved;
  try {
    stepNested(fiber);
  } finally {
    kernel.reserved = false;
  }
  // As if the caller had parked and been resumed.
  kernel.streak = 0;
}

/** Steps `other` if it is all that is ready, and says whether it did. */
export function stepIfNext(other: Fiber): boolean {
  if (
    ready.first !== other || other.after !== undefined ||
    passing.first !== undefined || other.zone !== kernel.zone ||
    !mayStepOthers()
  ) return false;
  stepOther(other, false);
  return true;
}

/** After `stepIfNext`, lets whatever that woke go first. */
export function requeueIfOvertaken(fiber: Fiber): void {
  if (ready.first !== undefined) fiber.status = REQUEUING;
}

/** Children that the running fiber is about to wait for. Each is made only when the one before starts. */
export interface Brood {
  /** Makes the parked fiber of the next. It must call `queueNext` as it starts. */
  make(): Fiber;
  hasMore(): boolean;
  /** Whether their parent still wants them to run. */
  isWanted(): boolean;
}

/** Starts fibers as if all had been woken at once. Those that finish early never have to exist together. */
export function startInOrder(parent: Frame, brood: Brood): void {
  // A lane must see them all, to choose among them.
  while (parent.lane !== undefined && brood.hasMore()) wake(brood.make());
  const { epoch } = kernel;
  let started = false;
  if (!othersAreReady()) {
    // A new epoch means that an ancestor may be ready, and would go first.
    while (
      brood.hasMore() && epoch === kernel.epoch && brood.isWanted() &&
      mayStepOthers()
    ) {
      stepOther(brood.make(), brood.hasMore());
      started = true;
    }
  }
  if (started) queueNext(brood);
  else if (brood.hasMore()) wake(brood.make());
}

/** Puts the next of a brood where it would have been: straight after the last, so first in line. */
export function queueNext(brood: Brood): void {
  if (kernel.reserved || !brood.hasMore()) return;
  const fiber = brood.make();
  prepend(ready, fiber);
  fiber.status = READY;
}
