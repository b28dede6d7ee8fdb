/**
 * Priorities and seeded orders. The seam is `kernel.ranking`, which the ready
 * queue tells of each fiber that enters and leaves it, and asks to choose.
 *
 * @module
 */
import {
  heapAdd,
  type HeapEntry,
  heapRemove,
  refusal,
  type SpawnOptions,
} from "../../base/mod.ts";
import type { FrameRef } from "../refs.ts";
import { kernel } from "../state.ts";
import { Status } from "../status.ts";
import type { Fiber } from "../tree/fiber.ts";
import type { Frame } from "../tree/frame.ts";

/**
 * Fibers that share their turns in the ready queue: when any of them is first
 * in line, the best-ranked ready one runs. A frame gets a lane for its children
 * when one of them is first given a priority.
 */
interface Lane {
  readonly heap: Rank[];
  arrivals: number;
  /** Breaks ties in place of arrival. A lane that has one takes in all descendants. */
  readonly shuffle?: () => number;
}

/** The key under which a scope holds the lane of a seeded order. */
const SHUFFLED = Symbol.for("@espalier/core.order");

/** One ready fiber's standing in a lane. */
interface Rank extends HeapEntry {
  readonly fiber: Fiber;
  readonly heap: Rank[];
}

export class Ranking {
  readonly lanes: WeakMap<Frame, Lane> = new WeakMap();
  readonly priorities: WeakMap<Fiber, number> = new WeakMap();
  readonly ranks: Map<Fiber, Rank> = new Map();

  /** The lane that the children of `parent` are in, if any. */
  laneOf(parent: Frame): Lane | undefined {
    return parent.env.find(SHUFFLED)?.value as Lane ?? this.lanes.get(parent);
  }

  enter(fiber: Fiber): void {
    const lane = this.laneOf(fiber.parent!);
    if (!lane) return;
    const { heap, shuffle } = lane;
    const rank: Rank = {
      fiber,
      heap,
      // Teardown goes first, or busy siblings could hold up their parent's.
      key: fiber.interruption && !shuffle
        ? -Infinity
        : -(this.priorities.get(fiber) ?? 0),
      order: shuffle?.() ?? lane.arrivals++,
      position: -1,
    };
    this.ranks.set(fiber, rank);
    heapAdd(heap, rank);
  }

  leave(fiber: Fiber): void {
    const rank = this.ranks.get(fiber);
    if (this.ranks.delete(fiber)) heapRemove(rank!.heap, rank!);
  }

  /** The fiber that takes the turn of `first`, if that is in a lane. */
  choose(first: Fiber): Fiber | undefined {
    return this.ranks.get(first)?.heap[0].fiber;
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

/** Gives a new fiber its priority among its siblings. */
export function prioritize(fiber: Fiber, priority: number): void {
  const ranking = kernel.ranking ??= new Ranking();
  const parent = fiber.parent!;
  ranking.priorities.set(fiber, priority);
  if (ranking.laneOf(parent)) return;
  ranking.lanes.set(parent, { heap: [], arrivals: 0 });
  for (const sibling of parent.childFibers()) {
    if (sibling.status === Status.Ready) ranking.enter(sibling);
  }
}

/** Has `shuffle` choose among the ready descendants of `frame`, which has none yet. */
export function shuffleOrder(frame: FrameRef, shuffle: () => number): void {
  kernel.ranking ??= new Ranking();
  const lane: Lane = { heap: [], arrivals: 0, shuffle };
  frame.ownEnv().set(SHUFFLED, lane);
}
