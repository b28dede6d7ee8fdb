import type { Key } from "../refs.ts";
import { currentFiber } from "../state.ts";
import { Environment } from "./environment.ts";

/** Runs `operation` in the current scope with one value changed, for it and for what it starts. */
export function* withLayer<T>(
  key: Key,
  value: unknown,
  operation: Iterable<unknown, T>,
): Generator<unknown, T> {
  const { frame } = currentFiber();
  const outer = frame.ownEnv();
  frame.env = new Environment(outer, frame, { key, value, pending: undefined });
  try {
    return yield* operation;
  } finally {
    frame.env = outer;
  }
}
