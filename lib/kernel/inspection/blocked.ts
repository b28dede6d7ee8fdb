import { toArray } from "../../base/mod.ts";
import { currentFiber } from "../state.ts";
import { type Boundary, MAY_GIVE_UP } from "../tree/boundary.ts";
import type { Frame } from "../tree/frame.ts";
import type { Join } from "../waiting/future.ts";

/** How many of the boundaries that were opened with `argument` cannot end until the running code has gone on. */
export function countBlockedBoundaries(argument: unknown): number {
  // This is asked at every wait for a permit. Unless a task is joined, the blocked frames are one chain.
  let count = 0;
  let frame: Frame | undefined = currentFiber().frame;
  for (; frame !== undefined; frame = callerOf(frame)) {
    if (joinsOf(frame)) return countThroughJoins(argument);
    if (markOf(frame) === argument) count++;
  }
  return count;
}

function countThroughJoins(argument: unknown): number {
  const blocked = new Set<Frame>([currentFiber().frame]);
  let count = 0;
  for (const frame of blocked) {
    if (markOf(frame) === argument) count++;
    const caller = callerOf(frame);
    if (caller) blocked.add(caller);
    for (const { fiber } of toArray(joinsOf(frame))) {
      if (fiber) blocked.add(fiber.frame);
    }
  }
  return count;
}

function markOf(frame: Frame): unknown {
  return frame === frame.fiber ? undefined : (frame as Boundary).argument;
}

function joinsOf(frame: Frame): Join | undefined {
  return frame === frame.fiber ? frame.fiber.owner.task?.joins : undefined;
}

/** The parent of `frame`, if that cannot go on before `frame` has. */
function callerOf(frame: Frame): Frame | undefined {
  const blocks = frame === frame.fiber
    ? frame.fiber.owner.blocksParent?.()
    : markOf(frame) !== MAY_GIVE_UP;
  return blocks ? frame.parent : undefined;
}
