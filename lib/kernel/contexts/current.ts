import type { EnvironmentRef, FrameRef } from "../refs.ts";
import { currentFiber, kernel } from "../state.ts";

/** The innermost scope of the running task. It throws outside a task. */
export function currentFrame(): FrameRef {
  return currentFiber().frame;
}

/** The context values for plain code: those that `scope.bind` put in effect, or else the running task's. */
export function ambientEnvironment(): EnvironmentRef | undefined {
  const { bound, current } = kernel;
  return bound && bound.fiber === current ? bound.env : current?.frame.env;
}

/** Calls `fn` with no task running, so that another runtime's code cannot act on one by accident. */
export function outsideTask<T>(fn: () => T): T {
  const { current } = kernel;
  kernel.current = undefined;
  try {
    return fn();
  } finally {
    kernel.current = current;
  }
}
