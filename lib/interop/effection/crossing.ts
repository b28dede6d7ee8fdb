import { kernel } from "../../kernel/state.ts";

/** How an operation ended. Unlike a `Result`, it holds whatever was thrown as it is. */
export type Outcome<T = unknown> = { value: T } | { error: unknown };

export function unwrap<T>(outcome: Outcome<T>): T {
  if ("error" in outcome) throw outcome.error;
  return outcome.value;
}

/** Calls into Effection with no task of ours running, so that its code cannot act on one by accident. */
export function outsideOurTask<T>(fn: () => T): T {
  const { current } = kernel;
  kernel.current = undefined;
  try {
    return fn();
  } finally {
    kernel.current = current;
  }
}
