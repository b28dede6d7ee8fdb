import type { Fiber } from "./fiber.ts";
import type { Frame } from "./frame.ts";
import { batch, wake } from "./scheduler.ts";
import { kernel } from "./state.ts";
import { CLOSING, HELD } from "./status.ts";

// The gate exists only while something is paused, so it costs nothing otherwise.

export function pause(frame: Frame): void {
  if (frame.state >= CLOSING) return;
  (kernel.gate ??= { paused: new Set(), holds, release }).paused.add(frame);
}

export function resume(frame: Frame): void {
  if (!kernel.gate?.paused.delete(frame)) return;
  if (kernel.gate.paused.size === 0) kernel.gate = undefined;
  batch(release, frame);
}

/** A fiber is held if, looking upward, a paused frame comes before an interrupted one. */
function holds(fiber: Fiber): boolean {
  for (
    let frame: Frame | undefined = fiber.frame;
    frame && !frame.interruption;
    frame = frame.parent
  ) {
    if (kernel.gate!.paused.has(frame)) return true;
  }
  return false;
}

/** Puts the held fibers under `frame` back in line. Those still paused are held again. */
function release(frame: Frame): void {
  const fibers = [frame.fiber];
  for (const fiber of fibers) {
    if (fiber.status === HELD) wake(fiber);
    for (let inner = fiber.frame;; inner = inner.parent!) {
      for (const child of inner.children()) fibers.push(child);
      if (inner === fiber || inner === frame) break;
    }
  }
}
