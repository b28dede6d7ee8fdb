/**
 * Building blocks that hold no state and know nothing of tasks: the public
 * types, argument checks, errors and containers.
 *
 * @module
 */
export * from "./builtin.ts";
export * from "./checks.ts";
export * from "./errors.ts";
export * from "./failures.ts";
export * from "./fifo.ts";
export * from "./generator.ts";
export * from "./heap.ts";
export * from "./list.ts";
export * from "./operation.ts";
export * from "./rescue.ts";
export * from "./text.ts";
export type * from "./types.ts";
