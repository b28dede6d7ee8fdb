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
import { append, type Linked, remove } from "../../base/mod.ts";
import type { Rank } from "../extensions/priority.ts";
import { kernel } from "../state.ts";
import { READY, WAITING, YIELDED } from "../status.ts";
import type { Fiber } from "../tree/fiber.ts";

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

/** A fiber's entry in the queue. Its own links hold it among its siblings. */
export interface Ticket extends Linked<Ticket> {
  readonly fiber: Fiber;
  readonly place: Place;
  rank: Rank | undefined;
}

export interface ReadyQueue {
  ready: Ticket | undefined;
  yielded: Ticket | undefined;
  /** Changes whenever a fiber that may be an ancestor of a ready one becomes ready. */
  epoch: number;
}

const { queue } = kernel;

/** Queues a fiber that is not in the queue. */
export function enqueue(fiber: Fiber, place: Place): Ticket {
  const ticket: Ticket = fiber.ticket = {
    before: undefined,
    after: undefined,
    fiber,
    place,
    rank: undefined,
  };
  if (place === LAST) {
    fiber.status = YIELDED;
    queue.yielded = append(queue.yielded, ticket);
    return ticket;
  }
  admit(ticket);
  if (place === NEXT) queue.ready = ticket;
  else if (fiber.children !== undefined || fiber.frame !== fiber) queue.epoch++;
  return ticket;
}

function admit(ticket: Ticket): void {
  ticket.fiber.status = READY;
  queue.ready = append(queue.ready, ticket);
  kernel.ranking?.enter(ticket);
}

/** Moves a ready fiber to the head of the line. */
export function moveToFront(ticket: Ticket): void {
  append(remove(queue.ready, ticket), ticket);
  queue.ready = ticket;
}

/** Takes a fiber out of the queue, if it is there. */
export function dequeue(fiber: Fiber): void {
  const { ticket } = fiber;
  if (ticket === undefined) return;
  if (fiber.status === YIELDED) queue.yielded = remove(queue.yielded, ticket);
  else queue.ready = remove(queue.ready, ticket);
  ticket.rank?.leave();
  fiber.ticket = undefined;
  fiber.status = WAITING;
}

export function queueIsEmpty(): boolean {
  return queue.ready === undefined && queue.yielded === undefined;
}

/** The fiber whose turn it is. It stays in the queue. */
export function nextInLine(): Fiber | undefined {
  if (queue.ready === undefined) {
    for (let ticket; (ticket = queue.yielded) !== undefined;) {
      queue.yielded = remove(ticket, ticket);
      admit(ticket);
    }
  }
  const first = queue.ready;
  if (first === undefined) return;
  if (first.after === first || first.place === NEXT) return first.fiber;
  return eldestReady(first.rank?.best() ?? first.fiber);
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
    if (elder.ticket?.place === IN_TURN) moveToFront((fiber = elder).ticket!);
  }
  return fiber;
}
