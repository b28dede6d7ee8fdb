import { type Operation, primitive, type Run } from "../base/mod.ts";
import { batchCallback, createDeferred, type Deferred } from "../kernel/mod.ts";

/**
 * An operation, and the functions that decide its outcome.
 *
 * @example
 * ```ts
 * import { withResolvers, type WithResolvers } from "@espalier/core";
 *
 * const ready: WithResolvers<void> = withResolvers();
 * ```
 */
export interface WithResolvers<T> {
  /** Waits for the outcome. Any number of tasks may run it, before or after. */
  operation: Operation<T>;
  /** Ends the operation with a value. Only the first outcome counts. */
  resolve(value: T): void;
  /** Ends the operation with an error. Only the first outcome counts. */
  reject(error: unknown): void;
}

/**
 * Makes an operation whose outcome is decided from outside, as
 * `Promise.withResolvers` does. `description` is what the task tree shows.
 *
 * @example
 * ```ts
 * import { run, withResolvers } from "@espalier/core";
 *
 * const { operation, resolve } = withResolvers<string>();
 * const task = run(() => operation);
 * resolve("ready");
 * console.log(await task);
 * ```
 */
export function withResolvers<T>(
  description = "withResolvers",
): WithResolvers<T> {
  const outcome = createDeferred<T>();
  const resolve = (value: T): void => outcome.resolve(value);
  const reject = (error: unknown): void => outcome.reject(error);
  return {
    operation: primitive(startJoin<T>, outcome, description),
    resolve: (value) => batchCallback(resolve, value),
    reject: (error) => batchCallback(reject, error),
  };
}

export function startJoin<T>(
  outcome: Deferred<T>,
  description: string,
): Run<T> {
  return outcome.join(description);
}
