/**
 * The few kernel services that streams and adapters need and users are not offered.
 *
 * @module
 */
import { currentFiber } from "../kernel/state.ts";

export { batch } from "../kernel/scheduler.ts";
export { Lease } from "./lease.ts";
export { hasBacklog } from "./queue.ts";

/** The library's own value under `key`, in the running scope or the nearest above it. */
export function readSlot<T>(key: symbol): T | undefined {
  return currentFiber().frame.env.find(key)?.value as T | undefined;
}

/** Sets such a value in the running scope, and returns its storage for later changes. */
export function writeSlot(key: symbol, value: unknown): { value: unknown } {
  return currentFiber().frame.ownEnv().set(key, value);
}
