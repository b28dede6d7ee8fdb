import {
  checkFunction,
  isThenable,
  type Operation,
  primitive,
  type Run,
  suppress,
} from "../base/mod.ts";
import {
  awaitPromise,
  batchCallback,
  currentFrame,
  Place,
  startWait,
  type WaitKind,
  waitKind,
} from "../kernel/mod.ts";

/** Starts something that will call back, and returns the function that stops it. */
export type Executor<T> = (
  resolve: (value: T) => void,
  reject: (error: unknown) => void,
) => (() => void) | void;

/**
 * Waits for a callback, as `new Promise` does. The function that `executor`
 * returns is called exactly once, when the wait is over or the task is halted.
 * `description` is what the task tree shows.
 *
 * @example
 * ```ts
 * import { action, run } from "@espalier/core";
 *
 * await run(() =>
 *   action<void>((resolve) => {
 *     const timer = setTimeout(resolve, 1);
 *     return () => clearTimeout(timer);
 *   })
 * );
 * ```
 */
export function action<T>(
  executor: Executor<T>,
  description = "action",
): Operation<T> {
  checkFunction("make an action", executor);
  if (Symbol.toStringTag in executor) {
    throw new TypeError(
      "Cannot make an action of an async or generator function: it must return its cleanup at once, so use call()",
    );
  }
  return primitive(
    startAction,
    executor as Executor<unknown>,
    description,
  ) as Operation<T>;
}

interface Attempt {
  readonly executor: Executor<unknown>;
  readonly description: string;
}

/** The handle is what the executor returned. */
const callback: WaitKind<unknown, Attempt, unknown> = /* @__PURE__ */ waitKind({
  describe: ({ subject }) => subject.description,
  external: true,
  givesWay: Place.Last,
  begin(wait): void {
    const { executor } = wait.subject;
    const resolve = (value: unknown): void => wait.resolve(value);
    const reject = (error: unknown): void => wait.reject(error);
    wait.handle = executor(
      (value) => batchCallback(resolve, value),
      (error) => batchCallback(reject, error),
    );
  },
  end(wait): void {
    const cleanup = wait.handle;
    wait.handle = undefined;
    try {
      const result = typeof cleanup === "function" && cleanup();
      if (isThenable(result)) awaitInScope(result);
    } catch (error) {
      throw wait.isRejected() ? suppress(error, wait.value) : error;
    }
  },
});

/** Cleanup cannot hold up the `yield*`, so the scope waits for an async one and takes its failure. */
function awaitInScope(cleanup: PromiseLike<unknown>): void {
  const frame = currentFrame();
  const ended: Promise<void> = Promise.resolve(cleanup).then(
    () => finalizer.cancel(),
    (error) => frame.crash(error),
  );
  const finalizer = frame.defer(awaitPromise<void>, ended);
}

function startAction(executor: Executor<unknown>, description: string): Run {
  return startWait(callback, { executor, description });
}
