import {
  type AsyncStorage,
  builtinModule,
  isAsyncFunction,
} from "../../base/mod.ts";
import type { EnvironmentRef, FrameRef } from "../refs.ts";
import { currentFiber, kernel } from "../state.ts";
import type { Fiber } from "../tree/fiber.ts";

/** The innermost scope of the running task. It throws outside a task. */
export function currentFrame(): FrameRef {
  return currentFiber().frame;
}

/** The context values for plain code: those that `scope.bind` put in effect, or else the running task's. */
export function ambientEnvironment(): EnvironmentRef | undefined {
  const { bound, current } = kernel;
  if (bound.env && bound.fiber === current) return bound.env;
  return current?.frame.env ?? bound.storage?.getStore();
}

/** What `scope.bind` has put in effect. */
export interface Bound {
  /** It counts only while `fiber` is the current one. */
  env: EnvironmentRef | undefined;
  fiber: Fiber | undefined;
  /** Carries `env` across awaits. It slows every promise on older hosts, so it is made only for an async function. */
  storage: AsyncStorage<EnvironmentRef> | undefined;
}

/** Wraps `fn` so that plain code inside it reads `env`. */
export function bindTo<This, Args extends unknown[], T>(
  env: EnvironmentRef,
  fn: (this: This, ...args: Args) => T,
): (this: This, ...args: Args) => T {
  const { bound } = kernel;
  const Storage = builtinModule("async_hooks")?.AsyncLocalStorage;
  if (Storage && isAsyncFunction(fn)) bound.storage ??= new Storage();
  return function (...args): T {
    const outer = { ...bound };
    const call = (): T => fn.apply(this, args);
    bound.env = env;
    bound.fiber = kernel.current;
    try {
      return bound.storage ? bound.storage.run(env, call) : call();
    } finally {
      bound.env = outer.env;
      bound.fiber = outer.fiber;
    }
  };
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
