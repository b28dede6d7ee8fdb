import { merge } from "../../base/mod.ts";
import { forget } from "../extensions/pause.ts";
import type { FiberRef } from "../refs.ts";
import { dequeue } from "../scheduler/queue.ts";
import { batch, wake } from "../scheduler/scheduler.ts";
import { kernel } from "../state.ts";
import { Place } from "../status.ts";
import type { Fiber } from "../tree/fiber.ts";
import type { Frame } from "../tree/frame.ts";
import { suspension } from "../waiting/suspension.ts";
import { descendantsOf, framesFrom } from "./describe.ts";

/** Gives up on a task whose teardown is stuck: fails it with every error so far, and leaves its fibers to the garbage collector. */
export function abandonTask(stuck: FiberRef): void {
  const root = stuck as Fiber;
  for (const fiber of [root, ...descendantsOf(root)]) {
    for (const frame of framesFrom(fiber)) {
      frame.failures?.forEach((stamp, error) => root.record(error, stamp));
      forget(frame as Frame);
    }
  }
  const error = merge(root.failures!);
  const parent = root.parent!;
  const task = root.owner.task!;
  const { halting } = task.watch();
  parent.unlink(root);
  task.watch().halting = undefined;
  task.reject(error);
  halting?.reject(error);
  if (!halting) task.escalate();
  const { wait } = parent.fiber;
  if (wait?.subject === root) wait.resolve(undefined);
}

/**
 * Takes a fiber and all below it out of the tree, as the death of the process
 * would: none of their code runs again, cleanup included. None may be running.
 */
export function discard(top: FiberRef): void {
  const fibers = [top, ...descendantsOf(top)].reverse() as Fiber[];
  batch(() => {
    for (const fiber of fibers) {
      for (const frame of framesFrom(fiber)) forget(frame as Frame);
      kernel.observers?.tell("settled", fiber);
      // Whoever still holds a task or a scope can wake the fiber, which then only parks.
      fiber.frame = fiber;
      fiber.run = suspension;
      fiber.shielded = true;
      fiber.children = fiber.generator = fiber.callers = undefined;
      dequeue(fiber);
    }
    // So that no queue or channel outside the tree keeps them.
    for (const fiber of fibers) fiber.cancelWait();
    (top as Fiber).parent!.unlink(top as Fiber);
  }, undefined);
}

/** Makes the wait of a parked fiber throw `error`, though what it waits for has not happened. */
export function failWait(parked: FiberRef, error: unknown): void {
  const fiber = parked as Fiber;
  const { wait } = fiber;
  batch(() => {
    fiber.cancelWait();
    wait!.reject(error);
    wake(fiber, Place.Next);
  }, undefined);
}
