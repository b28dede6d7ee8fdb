import type { FrameRef } from "../refs.ts";
import { wake } from "../scheduler/scheduler.ts";
import { currentFiber, PARKED } from "../state.ts";
import { Interruption } from "../status.ts";
import type { Fiber } from "../tree/fiber.ts";
import type { Frame } from "../tree/frame.ts";
import { protectorsWithin, stuckBehind } from "./deadlock.ts";

/**
 * Interrupts `target`, a frame around the running code, and never resumes. That
 * holds in cleanup and under a shield too, where waiting to be halted would be
 * a deadlock: the rest of that one block is given up, and other cleanup runs.
 */
export function* leave(target: FrameRef): Generator<unknown, never> {
  const fiber = currentFiber();
  let frame: Frame | undefined = fiber.frame;
  for (; frame && frame !== target; frame = frame.parent) {
    if (frame === frame.fiber) frame.fiber.owner.left?.(target);
  }
  target.halt();
  giveUpOn(fiber, target as Frame);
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
    const watchers = fiber.owner.task?.watch();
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
    frame.interruption = Interruption.Requested;
  }
  if (fiber.frame.isDue()) wake(fiber);
}

/** Whether cleanup or shielded work within `target` is waiting for the running code, so that no halt of `target` will reach it. */
export function isShieldedWithin(target: FrameRef): boolean {
  return Boolean(protectorsWithin(currentFiber(), target as Frame)?.length);
}
