/**
 * Two shortcuts for a fiber that is about to wait for others. If they would run
 * next anyway, it steps them itself, and need not park if they finish. The order
 * is the same either way.
 *
 * @module
 */
import type { Fiber } from "./fiber.ts";
import type { Frame } from "./frame.ts";
import { append, othersAreReady, remove } from "./order.ts";
import { drain, stepNested, wake } from "./scheduler.ts";
import { spend } from "./slice.ts";
import { kernel } from "./state.ts";
import { REQUEUING } from "./status.ts";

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

/** A number of children that the running fiber is about to wait for. */
export interface Brood {
  readonly size: number;
  /** Makes the parked fiber of one of them. */
  make(index: number): Fiber;
  /** Whether their parent still wants them to run. */
  isWanted(): boolean;
}

/** Starts fibers as if all had been woken at once. Those that finish early never have to exist together. */
export function startInOrder(parent: Frame, brood: Brood): void {
  const { size } = brood;
  const { epoch } = kernel;
  let index = 0;
  if (parent.lane === undefined && !othersAreReady()) {
    // A new epoch means that an ancestor may be ready, and would go first.
    while (
      index < size && epoch === kernel.epoch && brood.isWanted() &&
      mayStepOthers()
    ) {
      stepOther(brood.make(index++), index < size);
    }
  }
  if (index === size) return;
  const lastWoken = index > 0 ? ready.last : undefined;
  while (index < size) wake(brood.make(index++));
  // What the first ones woke belongs behind the rest.
  for (let moved; moved !== lastWoken;) {
    remove(ready, moved = ready.first!);
    append(ready, moved);
  }
}
