import { protectorsWithin, stuckBehind } from "./blocking.ts";
import type { Fiber } from "./fiber.ts";
import type { Frame } from "./frame.ts";
import type { Outcome } from "./future.ts";
import { wake } from "./scheduler.ts";
import { currentFiber, PARKED } from "./state.ts";
import { REQUESTED } from "./status.ts";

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
  for (const fiber of stuckBehind(first)) {
    const protectors = protectorsWithin(fiber, target);
    if (!protectors) continue;
    for (const protector of protectors) {
      override(protector.fiber, protectors, target);
    }
    if (fiber === target.fiber) continue;
    // Whoever joins its task later is stuck as well.
    const watchers = (fiber.owner as Partial<Outcome<unknown>>).watch?.();
    if (watchers) watchers.onJoin = (joiner) => giveUpOn(joiner, target);
  }
}

/** Interrupts a fiber in spite of its protectors. All of it stops, or it would go on once they had ended. */
function override(fiber: Fiber, protectors: Frame[], target: Frame): void {
  let frames: Frame[] = [];
  for (let frame = fiber.frame;; frame = frame.parent!) {
    // Any other cleanup finishes first, with all that is inside it.
    if (frame.isProtected() && !protectors.includes(frame)) frames = [];
    else frames.push(frame);
    if (frame === fiber || frame === target) break;
  }
  for (const frame of frames) {
    frame.shielded = false;
    frame.interruption = REQUESTED;
  }
  if (fiber.frame.isDue()) wake(fiber);
}
