import type { Fiber } from "./fiber.ts";
import type { Outcome } from "./future.ts";
import type { Frame } from "./frame.ts";
import { wake } from "./scheduler.ts";
import { currentFiber, PARKED } from "./state.ts";
import { REQUESTED } from "./status.ts";

/** Runs `operation` in the current frame, and holds interruptions back until it has ended. */
export function* shielded<T>(
  operation: Iterable<unknown, T>,
): Generator<unknown, T> {
  const { frame } = currentFiber();
  const outer = frame.shielded;
  frame.shielded = true;
  let value: T | undefined;
  try {
    value = yield* operation;
  } catch (error) {
    if (outer || frame.interruption !== REQUESTED) throw error;
    // The caller is about to unwind, so it must not catch anything.
    frame.record(error);
  } finally {
    frame.shielded = outer;
  }
  if (frame.isDue()) yield PARKED.value;
  return value as T;
}

/**
 * Interrupts `target`, a frame around the running code, and never resumes. That
 * holds in cleanup and under a shield too, where waiting to be halted would be
 * a deadlock: the rest of that one block is given up, and other cleanup runs.
 */
export function* leave(target: Frame): Generator<unknown, never> {
  if (target.interrupt()) wake(target.fiber);
  giveUpOn(currentFiber(), target);
  for (;;) yield PARKED.value;
}

/** Frees all within `target` that wait for `first`, which will not go on until it is halted. */
function giveUpOn(first: Fiber, target: Frame): void {
  const stuck = new Set([first]);
  for (const fiber of stuck) {
    const protectors = fiber.protectorsWithin(target);
    if (!protectors) continue;
    for (const protector of protectors) {
      override(protector.fiber, protectors, target);
    }
    if (fiber === target.fiber) continue;
    const watchers = (fiber.owner as Partial<Outcome<unknown>>).watch?.();
    // So is the caller of its `all` or resource, and whoever joins its task, now or later.
    if (fiber.owner.blocksParent?.() ?? !watchers) {
      stuck.add(fiber.parent!.fiber);
    }
    if (!watchers) continue;
    watchers.onJoin = (joiner) => giveUpOn(joiner, target);
    for (let wait = watchers.first; wait; wait = wait.after) {
      if (wait.fiber) stuck.add(wait.fiber);
    }
  }
}

/** Interrupts a fiber in spite of its protectors. All of it stops, or it would go on once they had ended. */
function override(fiber: Fiber, protectors: Frame[], target: Frame): void {
  for (let frame = fiber.frame;; frame = frame.parent!) {
    if (protectors.includes(frame)) frame.shielded = false;
    if (protectors.includes(frame) || !frame.isProtected()) {
      frame.interruption = REQUESTED;
    }
    if (frame === fiber || frame === target) break;
  }
  wake(fiber);
}
