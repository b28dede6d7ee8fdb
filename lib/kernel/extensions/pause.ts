/**
 * Keeps the fibers of paused scopes from running. The seam is `kernel.pauses`: the
 * scheduler asks it before it runs a fiber from the queue, and a frame tells it
 * on being interrupted and on closing.
 *
 * @module
 */
import { dequeue } from "../scheduler/queue.ts";
import { batch, wake } from "../scheduler/scheduler.ts";
import { kernel } from "../state.ts";
import { Phase } from "../status.ts";
import type { Fiber } from "../tree/fiber.ts";
import type { Frame } from "../tree/frame.ts";

export class Pauses {
  readonly frames: Set<Frame> = new Set();
  /** The fibers that would be ready, were they not paused. */
  readonly fibers: Set<Fiber> = new Set();

  /** Whether, looking upward from `fiber`, a paused frame comes before an interrupted one. */
  covers(fiber: Fiber): boolean {
    let frame: Frame | undefined = fiber.frame;
    for (; frame && !frame.interruption; frame = frame.parent) {
      if (this.frames.has(frame)) return true;
    }
    return false;
  }

  /** Takes a ready fiber out of the queue, if a pause covers it. */
  stops(fiber: Fiber): boolean {
    if (!this.covers(fiber)) return false;
    dequeue(fiber);
    this.fibers.add(fiber);
    return true;
  }

  /** Ends the pause of `frame`, and puts the fibers under it back in line. Those still paused are stopped again. */
  release(frame: Frame): void {
    if (!this.frames.delete(frame) && !frame.interruption) return;
    if (this.frames.size === 0) kernel.pauses = undefined;
    const below = [frame.fiber];
    for (const fiber of below) {
      if (this.fibers.delete(fiber)) wake(fiber);
      if (this.fibers.size === 0) return;
      for (let inner = fiber.frame;; inner = inner.parent!) {
        for (const child of inner.childFibers()) below.push(child);
        if (inner === fiber || inner === frame) break;
      }
    }
  }
}

export function pause(frame: Frame): void {
  if (frame.phase < Phase.Closing) {
    (kernel.pauses ??= new Pauses()).frames.add(frame);
  }
}

export function resume(frame: Frame): void {
  batch(() => kernel.pauses?.release(frame), undefined);
}

/** Drops a frame that will never run again, and wakes nothing. */
export function forget(frame: Frame): void {
  kernel.pauses?.fibers.delete(frame.fiber);
  kernel.pauses?.frames.delete(frame);
  if (kernel.pauses?.frames.size === 0) kernel.pauses = undefined;
}
