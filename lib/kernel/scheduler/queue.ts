/**
 * Decides which fiber runs next. Nothing here reads a clock.
 *
 * - Ready fibers run first come, first served, so siblings start in order.
 * - Before a fiber runs, any ancestors of it that are ready go ahead of it.
 * - A fiber that gives way waits in a second list until the first is empty.
 *
 * Nobody starves, because a fiber that keeps coming back is held: see loops.ts.
 *
 * @module
 */
import { kernel } from "../state.ts";
import { READY, WAITING, YIELDED } from "../status.ts";
import type { Fiber } from "../tree/fiber.ts";
import type { Deque } from "./deque.ts";

/** At the back of the queue, or ahead of a descendant whose turn it is. */
export const IN_TURN = 0;
/** At the back of the queue, and ahead of nobody. */
export const BEHIND = 1;
/** After every fiber that is ready, and all that those make ready. */
export const LAST = 2;
/** Before any other fiber, as the continuation of the one that is running. */
export const NEXT = 3;

/** Where a fiber joins the queue. */
export type Place = typeof IN_TURN | typeof BEHIND | typeof LAST | typeof NEXT;

export interface ReadyQueue {
  readonly ready: Deque;
  readonly yielded: Deque;
  /** Changes whenever a fiber that may be an ancestor of a ready one becomes ready. */
  epoch: number;
}

const { queue } = kernel;
const { ready, yielded } = queue;

/** Queues a fiber that is not in the queue. */
export function enqueue(
  fiber: Fiber,
  place: Place,
  inFront: boolean = place === NEXT,
): void {
  fiber.place = place;
  if (place === LAST) {
    fiber.status = YIELDED;
    return yielded.add(fiber, false);
  }
  fiber.status = READY;
  ready.add(fiber, inFront);
  kernel.ranking?.enter(fiber);
  if (place === IN_TURN && fiber.mayBeAncestor()) queue.epoch++;
}

/** Takes a fiber out of the queue, if it is there. */
export function dequeue(fiber: Fiber): void {
  if (fiber.status === READY) {
    ready.remove(fiber);
    kernel.ranking?.leave(fiber);
  } else if (fiber.status === YIELDED) yielded.remove(fiber);
  fiber.status = WAITING;
}

export function queueIsEmpty(): boolean {
  return ready.span() === 0 && yielded.span() === 0;
}

/** The fiber whose turn it is. It stays in the queue. */
export function nextInLine(): Fiber | undefined {
  const first = ready.first() ?? readmit();
  if (first === undefined || ready.span() === 1 || first.place === NEXT) {
    return first;
  }
  const chosen = kernel.ranking?.choose(first) ?? first;
  if (chosen !== first) {
    // Its lane keeps its turn. At the front it would block everyone else.
    ready.remove(first);
    ready.add(first, false);
    queue.epoch++;
  }
  return eldestReady(chosen);
}

/** Makes the fibers that gave way ready, and gives the first. */
function readmit(): Fiber | undefined {
  for (let fiber; (fiber = yielded.first()) !== undefined;) {
    yielded.remove(fiber);
    enqueue(fiber, BEHIND);
  }
  return ready.first();
}

/** Moves the ready ancestors of `fiber` to the front, and gives the eldest, or else `fiber`. */
function eldestReady(fiber: Fiber): Fiber {
  // Above a fiber that was `checked` in this epoch none is out of place, so deep trees are not climbed again.
  for (
    let elder = fiber.parent?.fiber;
    elder !== undefined && elder.checked !== queue.epoch;
    elder = elder.parent?.fiber
  ) {
    elder.checked = queue.epoch;
    if (elder.status !== READY || elder.place !== IN_TURN) continue;
    ready.remove(elder);
    ready.add(fiber = elder, true);
  }
  return fiber;
}
