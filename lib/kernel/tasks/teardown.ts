import { merge, type Task } from "../../base/mod.ts";
import type { FiberRef, FrameRef } from "../refs.ts";
import { Phase } from "../status.ts";
import type { Frame } from "../tree/frame.ts";
import { Fate } from "../waiting/future.ts";
import { Halting, TaskHandle } from "./task.ts";

/** Makes every later `halt()` of `task` fail if its teardown has, whether a `halt()` or its closing scope began that teardown. */
export function rememberTeardown(task: Task<unknown>): void {
  (task as TaskHandle<unknown>).settled = settleAndRemember;
}

function settleAndRemember(
  this: TaskHandle<unknown>,
  fiber: FiberRef,
  parent: FrameRef,
): void {
  let halting = this.watchers?.halting;
  const closing = (parent as Frame).phase === Phase.Closing &&
    fiber.wasStopped();
  if (!halting && closing && fiber.failures) {
    halting = new Halting(undefined);
    halting.reject(merge(fiber.failures));
  }
  TaskHandle.prototype.settled.call(this, fiber, parent);
  if (halting?.state === Fate.Rejected) this.watch().halting = halting;
}
