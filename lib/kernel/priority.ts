import {
  heapAdd,
  type HeapEntry,
  heapRemove,
  refusal,
  type SpawnOptions,
} from "../base/mod.ts";
import type { Fiber } from "./fiber.ts";
import type { Frame } from "./frame.ts";
import { PASSED, READY } from "./status.ts";

/**
 * Fibers that share their turns in the ready queue: when any of them is first
 * in line, the best-ranked ready one runs. A frame gets a lane for its children
 * when one of them is first given a priority.
 */
export class Lane {
  readonly ready: Rank[] = [];
  arrivals = 0;
  /** Breaks ties in place of arrival. A lane that has one takes in all descendants. */
  readonly shuffle: (() => number) | undefined;

  constructor(shuffle?: () => number) {
    this.shuffle = shuffle;
  }

  admit(fiber: Fiber): Rank {
    return new Rank(this, fiber);
  }
}

/** One fiber's standing in a lane. */
export class Rank implements HeapEntry {
  readonly lane: Lane;
  readonly fiber: Fiber;
  priority = 0;
  key = 0;
  order = 0;
  position = -1;

  constructor(lane: Lane, fiber: Fiber) {
    this.lane = lane;
    this.fiber = fiber;
  }

  enter(): void {
    const { lane, fiber } = this;
    // Teardown goes first, or busy siblings could hold up their parent's for ever.
    this.key = fiber.interruption && !lane.shuffle ? -Infinity : -this.priority;
    this.order = lane.shuffle?.() ?? lane.arrivals++;
    heapAdd(lane.ready, this);
  }

  leave(): void {
    heapRemove(this.lane.ready, this);
  }

  /** The fiber that takes this one's turn. */
  best(): Fiber {
    return this.position < 0 ? this.fiber : this.lane.ready[0].fiber;
  }
}

/** The number for a spawn's priority, if it has one. */
export function priorityOf(options?: SpawnOptions): number | undefined {
  if (options === undefined) return;
  if (Object(options) !== options) {
    throw refusal("spawn", "options must be like { priority }", options);
  }
  const { priority } = options;
  if (priority === undefined) return;
  if (typeof priority === "number" && !Number.isNaN(priority)) return priority;
  const index = ["low", "medium", "high"].indexOf(String(priority));
  if (index >= 0) return index - 1;
  throw refusal(
    "spawn",
    'priority must be "high", "medium", "low" or a number',
    priority,
  );
}

/** Gives a new fiber its priority among the children of `parent`. */
export function prioritize(
  parent: Frame,
  fiber: Fiber,
  priority: number,
): void {
  if (!parent.lane) {
    parent.lane = new Lane();
    for (const sibling of parent.children()) {
      sibling.rank = parent.lane.admit(sibling);
      if (sibling.status === READY || sibling.status === PASSED) {
        sibling.rank.enter();
      }
    }
  }
  fiber.rank!.priority = priority;
}
