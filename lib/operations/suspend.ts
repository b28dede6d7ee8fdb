import { type Operation, primitive } from "../base/mod.ts";
import { suspension } from "../kernel/mod.ts";

const forever: Operation<void> = /* @__PURE__ */ primitive(() => suspension);

/**
 * Waits until the task is halted.
 *
 * @example
 * ```ts
 * import { run, suspend } from "@espalier/core";
 *
 * const task = run(function* () {
 *   try {
 *     yield* suspend();
 *   } finally {
 *     console.log("halted");
 *   }
 * });
 * await task.halt();
 * ```
 */
export function suspend(): Operation<void> {
  return forever;
}
