/**
 * Remembers where an error has been, for `formatError`. The seams are the places
 * where a wait or a boundary throws, and where a failed fiber settles, so nothing
 * is recorded until something fails. The record is kept beside the error.
 *
 * @module
 */
import { ownErrors } from "../../base/mod.ts";
import type { FrameRef } from "../refs.ts";
import { kernel } from "../state.ts";

/** The operations that were waiting, as a stack trace, or a task that the error ended. */
export type Stop =
  | { readonly waiters: Error; readonly serial: number }
  | { readonly waiters?: never; readonly namesake: unknown };

/** An error that is thrown again and again keeps only its latest stops. */
const MOST_STOPS = 64;

const trails = /* @__PURE__ */ new WeakMap<object, Stop[]>();
/** For a frame, the serial of the latest trace that passed through it. The trace itself would keep its tasks in memory. */
const passed = /* @__PURE__ */ new WeakMap<FrameRef, number>();
let serial = 0;

/** The stops of an error, first to last. */
export function trailOf(error: unknown): readonly Stop[] {
  return trails.get(error as object) ?? [];
}

export function addStop(error: unknown, stop: Stop): void {
  if (Object(error) !== error) return;
  trails.set(error as object, [...trailOf(error), stop].slice(-MOST_STOPS));
}

/** Notes the chain of `yield*` into which `error` is about to be thrown, and gives `error` back. `isNew` says that it comes from outside the tree. */
export function traced(error: unknown, isNew?: boolean): unknown {
  if (Object(error) !== error) return error;
  // An error object may be shared, as that of a cached promise is.
  if (isNew) trails.delete(error as object);
  // One trace must reach through every boundary, and the kernel's own frames use up most of the usual ten.
  const limit: number | undefined = Reflect.get(Error, "stackTraceLimit");
  if (limit) Reflect.set(Error, "stackTraceLimit", limit * 25);
  const waiters = new Error();
  if (limit) Reflect.set(Error, "stackTraceLimit", limit);
  // The library's own errors are often made where no code of the user's is on the stack.
  const trail = trailOf(error);
  if (
    ownErrors.has(error as Error) && trail.length < 8 && !trail.at(-1)?.waiters
  ) {
    const frames = String(waiters.stack).replace(/^Error/, "");
    Reflect.set(error as Error, "stack", (error as Error).stack + frames);
  }
  addStop(error, { waiters, serial: ++serial });
  if (kernel.current) passed.set(kernel.current.frame, serial);
  return error;
}

/** Like `traced`, for an error that is leaving `boundary`. A stack trace costs as much as twenty tasks, and one that was taken inside shows the same callers. */
export function tracedOutOf(boundary: FrameRef, error: unknown): unknown {
  const stop = trailOf(error).at(-1);
  if (!stop?.waiters || stop.serial !== passed.get(boundary)) {
    return traced(error);
  }
  if (kernel.current) passed.set(kernel.current.frame, stop.serial);
  return error;
}
