import type { Operation, Satisfied, Task } from "../base/mod.ts";
import { quickToAwait, rootFrame, runTask } from "../kernel/mod.ts";

/**
 * Starts an operation at once, as a root task. It compiles only if everything
 * that the operation requires has been provided. If the task fails and nobody
 * is watching it, that is an unhandled rejection.
 *
 * @example
 * ```ts
 * import { run, sleep } from "@espalier/core";
 *
 * const answer = await run(function* () {
 *   yield* sleep(1);
 *   return 42;
 * });
 * ```
 */
export function run<T, R = never>(
  operation: (() => Operation<T, R>) & Satisfied<R>,
): Task<T> {
  const root = rootFrame();
  return quickToAwait(runTask(root, root.env, operation));
}
