/**
 * Two shortcuts for a fiber that is about to wait for others. If they would run
 * next anyway, it steps them itself, and need not park if they finish. The order
 * is the same either way.
 *
 * @module
 */
import type { Fiber } from "./fiber.ts";
import type { Frame } from "./frame.ts";
import { dequeue, othersAreReady, prepend } from "./order.ts";
import { drain, stepNested, wake } from "./scheduler.ts";
import { spend } from "./slice.ts";
import { kernel } from "./state.ts";
import { READY, REQUEUING, RUNNING, SETTLED, WAITING } from "./status.ts";

const { ready, passing } = kernel;

/** Only one level, so that these never add up on the native stack. */
function mayStepOthers(): boolean {
  if (kernel.nesting !== 1 || kernel.gate !== undefined) return false;
  if (kernel.stranded !== undefined) return false;
  spend(drain);
  return !kernel.overdue;
}

/** Meanwhile the caller counts as parked. If that gets it woken, it keeps its place in the queue. */
function stepOther(caller: Fiber, fiber: Fiber, reserved: boolean): void {
  kernel.reserved = reserved;
  kernel.lender = caller;
  caller.status = WAITING;
  try {
    stepNested(fiber);
  } finally {
    kernel.reserved = false;
    kernel.lender = undefined;
    if (caller.status === WAITING) caller.status = RUNNING;
  }
  if (kernel.successor === caller && kernel.gate === undefined) {
    kernel.successor = undefined;
    dequeue(caller);
    caller.status = RUNNING;
  }
  // As if the caller had parked and been resumed.
  kernel.streak = 0;
}

/** Steps a child that `joiner` is about to join, if it is all that is ready. */
export function stepIfNext(joiner: Fiber, child: Fiber): void {
  if (
    ready.first !== child || child.after !== undefined ||
    passing.first !== undefined || child.parent!.fiber !== joiner ||
    child.zone !== kernel.zone || !mayStepOthers()
  ) return;
  stepOther(joiner, child, false);
  // Whatever it woke before it ended goes first, and a pause holds.
  if (
    child.status === SETTLED && joiner.status === RUNNING &&
    (ready.first !== undefined || kernel.gate !== undefined)
  ) {
    joiner.status = REQUEUING;
  }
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
      stepOther(parent.fiber, brood.make(), brood.hasMore());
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
