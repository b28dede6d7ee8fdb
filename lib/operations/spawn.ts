import {
  Answer,
  checkBody,
  type Operation,
  primitivesOf,
  type Requirements,
  type Run,
  type SpawnOptions,
  type Task,
} from "../base/mod.ts";
import { currentFrame, priorityOf, spawnTask } from "../kernel/mod.ts";

const spawning = /* @__PURE__ */ primitivesOf(startSpawn);

/**
 * Starts a child task when the caller next waits. The child is halted when the
 * caller's scope ends, and its failure is that scope's failure.
 *
 * @example
 * ```ts
 * import { run, sleep, spawn } from "@espalier/core";
 *
 * await run(function* () {
 *   const child = yield* spawn(function* () {
 *     yield* sleep(1);
 *     return "done";
 *   });
 *   console.log(yield* child);
 * });
 * ```
 */
export function spawn<T, R = never>(
  operation: () => Operation<T, R>,
  options?: SpawnOptions,
): Operation<Task<T>, Requirements<R>> {
  checkBody("spawn", operation);
  return spawning(operation, priorityOf(options));
}

function startSpawn<T>(
  body: () => Operation<T, unknown>,
  priority: number | undefined,
): Run<Task<T>> {
  const frame = currentFrame();
  return new Answer(spawnTask(frame, frame.ownEnv(), body, priority));
}
