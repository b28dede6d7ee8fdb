import { toArray } from "../../base/mod.ts";
import { currentFiber } from "../state.ts";
import { type Boundary, MAY_GIVE_UP } from "../tree/boundary.ts";
import type { Frame } from "../tree/frame.ts";

/** How many of the boundaries that were opened with `argument` cannot end until the running code has gone on. */
export function countBlockedBoundaries(argument: unknown): number {
  // Arrays and not sets, since this is asked at every wait for a permit and few frames are blocked.
  const blocked: Frame[] = [currentFiber().frame];
  let count = 0;
  const add = (frame: Frame): unknown =>
    blocked.includes(frame) || blocked.push(frame);
  for (const frame of blocked) {
    const { owner } = frame.fiber;
    if (frame !== frame.fiber) {
      const mark = (frame as Boundary).argument;
      if (mark === argument) count++;
      if (mark !== MAY_GIVE_UP) add(frame.parent!);
    } else if (owner.task?.joins) {
      for (const { fiber } of toArray(owner.task.joins)) {
        if (fiber) add(fiber.frame);
      }
    } else if (owner.blocksParent?.()) add(frame.parent!);
  }
  return count;
}
