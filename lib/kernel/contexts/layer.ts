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

/** Gives the running scope one more value, which stays as it is: what the scope sets later goes to a new link. */
export function fixValue(key: Key, value: unknown): void {
  const { frame } = currentFiber();
  frame.env = new Environment(frame.env);
  frame.env.first = { key, value, pending: undefined };
}
