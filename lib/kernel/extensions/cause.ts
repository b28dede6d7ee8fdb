/**
 * Works out why a scope is ending. It needs no seam, since every failure and halt
 * has a stamp: the earliest, among the scopes that are ending together, began it.
 *
 * @module
 */
import type { FrameRef } from "../refs.ts";
import { kernel } from "../state.ts";
import { Interruption } from "../status.ts";
import type { Halting } from "../tasks/task.ts";
import type { Frame } from "../tree/frame.ts";

interface Ending {
  readonly stamp: number;
  /** Absent for a plain halt. */
  readonly reason?: () => unknown;
}

const endings = /* @__PURE__ */ new WeakMap<FrameRef, Ending>();

/** Halts `frame`, for a reason that `reasonForEnding` can give. */
export function haltBecause(frame: FrameRef, reason: () => unknown): void {
  endings.set(frame, { stamp: ++kernel.stamp, reason });
  frame.halt();
}

/** What gives the failure or the reason for which `scope` is closing. There is none if it returned or was simply halted. */
export function reasonForEnding(scope: FrameRef): (() => unknown) | undefined {
  let first: Ending = { stamp: Infinity };
  const consider = (ending: Ending | undefined): void => {
    if (ending && ending.stamp < first.stamp) first = ending;
  };
  let frame = scope as Frame | undefined;
  for (; frame && !frame.isActive(); frame = frame.parent) {
    consider(endings.get(frame));
    frame.failures?.forEach((stamp, error) =>
      consider({ stamp, reason: () => error })
    );
    if (frame === frame.fiber) {
      consider(
        frame.fiber.owner.task?.watchers?.halting as Halting | undefined,
      );
    }
    // A body that ended by itself is not ending because of anything further out.
    if (!frame.wasStopped() && frame.interruption !== Interruption.Requested) {
      break;
    }
  }
  return first.reason;
}
