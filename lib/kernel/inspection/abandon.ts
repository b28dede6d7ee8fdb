import { merge } from "../../base/mod.ts";
import { forget } from "../extensions/pause.ts";
import type { FiberRef } from "../refs.ts";
import type { Fiber } from "../tree/fiber.ts";
import type { Frame } from "../tree/frame.ts";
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
