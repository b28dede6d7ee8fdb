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
  const frames = currentFiber().protectorsWithin(target) ?? [];
  if (target.interrupt()) wake(target.fiber);
  for (const protector of frames) {
    const { fiber } = protector;
    // All of that fiber stops, or it would go on once the protector had ended.
    for (let frame = fiber.frame;; frame = frame.parent!) {
      if (frames.includes(frame)) frame.shielded = false;
      if (frames.includes(frame) || !frame.isProtected()) {
        frame.interruption = REQUESTED;
      }
      if (frame === fiber || frame === target) break;
    }
    wake(fiber);
  }
  for (;;) yield PARKED.value;
}
