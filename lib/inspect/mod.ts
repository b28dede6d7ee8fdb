/**
 * Shows what a program's tasks are doing.
 *
 * @example
 * ```ts
 * import { formatTree, snapshot } from "@espalier/core/inspect";
 *
 * console.log(formatTree(snapshot()));
 * ```
 *
 * @module
 */
export { formatError } from "./format-error.ts";
export { formatTree } from "./format-tree.ts";
export { observe, type TaskEvent } from "./observe.ts";
export { snapshot, type TaskSnapshot } from "./snapshot.ts";
