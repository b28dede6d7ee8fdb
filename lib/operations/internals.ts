/**
 * The few kernel services that streams need and users are not offered.
 *
 * @module
 */
import { currentFiber } from "../kernel/state.ts";
import type { Operation } from "../kernel/types.ts";

export { batch } from "../kernel/scheduler.ts";
export { Lease } from "./lease.ts";

/** The library's own value under `key`, in the running scope or the nearest above it. */
export function readSlot<T>(key: symbol): T | undefined {
  return currentFiber().frame.env.find(key)?.value as T | undefined;
}

/** Sets such a value in the running scope, and returns its storage for later changes. */
export function writeSlot(key: symbol, value: unknown): { value: unknown } {
  return currentFiber().frame.ownEnv().set(key, value);
}

/** Whether `operation` is the `next()` of a queue that has an item to give at once. */
export function hasBacklog(operation: Operation<unknown, unknown>): boolean {
  return Object(operation).a?.unreserved > 0;
}
