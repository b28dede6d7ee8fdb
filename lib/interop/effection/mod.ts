/**
 * Runs operations of the real `effection` package in our tasks, and ours in its.
 *
 * @example
 * ```ts
 * import { run, sleep } from "@espalier/core";
 * import { fromEffection, toEffection } from "@espalier/core/effection";
 *
 * await run(() => fromEffection(toEffection(sleep(1))));
 * ```
 *
 * @module
 */
export { fromEffection } from "./from-effection.ts";
export { toEffection } from "./to-effection.ts";
