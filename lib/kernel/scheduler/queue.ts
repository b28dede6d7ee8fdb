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
import { Place, Status } from "../status.ts";
import type { Fiber } from "../tree/fiber.ts";
import type { Deque } from "./deque.ts";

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
  inFront: boolean = place === Place.Next,
): void {
  fiber.place = place;
  if (place === Place.Last) {
    fiber.status = Status.Yielded;
    return yielded.add(fiber, false);
  }
  fiber.status = Status.Ready;
  ready.add(fiber, inFront);
  kernel.ranking?.enter(fiber);
  if (place === Place.InTurn && fiber.mayBeAncestor()) queue.epoch++;
}

/** Takes a fiber out of the queue, if it is there. */
export function dequeue(fiber: Fiber): void {
  if (fiber.status === Status.Ready) {
    ready.remove(fiber);
    kernel.ranking?.leave(fiber);
  } else if (fiber.status === Status.Yielded) yielded.remove(fiber);
  fiber.status = Status.Waiting;
}

export function queueIsEmpty(): boolean {
  return ready.first === undefined && yielded.first === undefined;
}

/** The fiber whose turn it is. It stays in the queue. */
export function nextInLine(): Fiber | undefined {
  if (ready.first === undefined && yielded.first !== undefined) readmit();
  return ready.mayHaveMore() ? choose(ready.first!) : ready.first;
}

/** The fiber that takes the turn of `first`, when others are ready too. */
function choose(first: Fiber): Fiber {
  if (first.place === Place.Next) return first;
  const chosen = kernel.ranking?.choose(first) ?? first;
  if (chosen !== first) {
    // Its lane keeps its turn. At the front it would block everyone else.
    ready.remove(first);
    ready.add(first, false);
    queue.epoch++;
  }
  return eldestReady(chosen);
}

/** Makes the fibers that gave way ready. */
function readmit(): void {
  for (let fiber; (fiber = yielded.first) !== undefined;) {
    yielded.remove(fiber);
    enqueue(fiber, Place.Behind);
  }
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
    if (elder.status !== Status.Ready || elder.place !== Place.InTurn) continue;
    ready.remove(elder);
    ready.add(fiber = elder, true);
  }
  return fiber;
}
