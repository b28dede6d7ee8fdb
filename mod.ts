/**
 * Structured concurrency for TypeScript, with requirements that the compiler checks.
 *
 * @example
 * ```ts
 * import { race, run, sleep } from "@espalier/core";
 *
 * await run(() => race([sleep(1), sleep(60_000)]));
 * ```
 *
 * @module
 */
export { HaltError, MissingContextError } from "./lib/base/mod.ts";
export { causes } from "./lib/base/mod.ts";
export type {
  Coroutine,
  Effect,
  Future,
  Needs,
  Operation,
  Resolve,
  Result,
  Scope,
  SpawnOptions,
  Task,
  Yielded,
} from "./lib/base/mod.ts";
export * from "./lib/operations/mod.ts";
export * from "./lib/context/mod.ts";
export * from "./lib/streams/mod.ts";
export * from "./lib/flow/mod.ts";
export * from "./lib/host/mod.ts";
