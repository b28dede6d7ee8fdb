import type { FiberRef } from "../kernel/mod.ts";

const ids = /* @__PURE__ */ new WeakMap<FiberRef, number>();
let last = 0;

/** A number for a fiber, given when it is first looked at, so that other tasks need no room for one. */
export function idOf(fiber: FiberRef): number {
  let id = ids.get(fiber);
  if (id === undefined) ids.set(fiber, id = ++last);
  return id;
}
