import { currentFiber, PARKED } from "../state.ts";
import { Interruption } from "../status.ts";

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
    if (outer || frame.interruption !== Interruption.Requested) throw error;
    // The caller is about to unwind, so it must not catch anything.
    frame.record(error);
  } finally {
    frame.shielded = outer;
  }
  if (frame.isDue()) yield PARKED.value;
  return value as T;
}
