import { type Operation, primitive, type Run } from "../base/mod.ts";
import {
  createQueue,
  type Queue,
  type Subscription,
  type WithResolvers,
  withResolvers,
} from "../operations/mod.ts";
import { checkCount } from "./checks.ts";
import { Line } from "./line.ts";

/**
 * A queue with a limit, which makes fast senders wait for slow consumers. It is
 * also a stream, for `each`, whose subscribers share the items among them.
 *
 * @example
 * ```ts
 * import { createPipe, type Pipe } from "@espalier/core";
 *
 * const lines: Pipe<string> = createPipe(16);
 * ```
 */
export interface Pipe<T, TClose = void>
  extends Subscription<T, TClose>, Operation<Subscription<T, TClose>> {
  /**
   * Adds an item, for exactly one consumer, waiting while the pipe is full. If
   * the sender is halted while it waits, the item is withdrawn.
   *
   * @throws {Error} If the pipe is closed, or closes before there is room. The item was not sent.
   */
  send(item: T): Operation<void>;
  /**
   * Ends the pipe at once, with or without `yield*`. When the items in it are
   * used up, every `next()` gives `value`. Only the first call counts.
   */
  close(value: TClose): Operation<void>;
}

interface Sender<T> {
  readonly item: T;
  readonly accepted: WithResolvers<boolean>;
}

/**
 * An item stays in `buffer`, or with its blocked sender, until a consumer has
 * actually resumed. Consumers wait for tickets, so a halt moves no item.
 *
 * - There are as many tickets as items, plus `spare`.
 * - Senders are blocked only while `buffer` is full and the pipe is open.
 */
interface State<T, TClose> {
  readonly capacity: number;
  readonly buffer: Line<T>;
  readonly blocked: Line<Sender<T>>;
  readonly tickets: Queue<void, TClose>;
  /** Tickets whose items were withdrawn. Later items use them, so they do not pile up. */
  spare: number;
  closed: boolean;
  /** A wait that is over already. A halt can land on it, and a long run of them gives way. */
  readonly checkpoint: Operation<void>;
}

/**
 * Makes a pipe that holds up to `capacity` items. With a capacity of 0 it is a
 * rendezvous: `send` ends only when a consumer has the item. Senders and
 * consumers are each served in order of arrival.
 *
 * @throws {TypeError} If `capacity` is not a whole number, 0 or more.
 *
 * @example
 * ```ts
 * import { createPipe, run, spawn } from "@espalier/core";
 *
 * await run(function* () {
 *   const pipe = createPipe<number>(1);
 *   yield* spawn(function* () {
 *     for (const item of [1, 2, 3]) yield* pipe.send(item);
 *     pipe.close();
 *   });
 *   for (let next; !(next = yield* pipe.next()).done;) console.log(next.value);
 * });
 * ```
 */
export function createPipe<T, TClose = void>(
  capacity: number,
): Pipe<T, TClose> {
  checkCount("create a pipe", "capacity", capacity, 0);
  const over = withResolvers<void>("pipe");
  over.resolve();
  const state: State<T, TClose> = {
    capacity,
    buffer: new Line(),
    blocked: new Line(),
    tickets: createQueue(),
    spare: 0,
    closed: false,
    checkpoint: over.operation,
  };
  const next = primitive(receive<T, TClose>, state);
  const pipe: Pipe<T, TClose> = {
    send: (item) => primitive(send<T, TClose>, state, item),
    next: () => next,
    close(value): Operation<void> {
      close(state, value);
      return state.checkpoint;
    },
    [Symbol.iterator]: () => ({ next: () => ({ done: true, value: pipe }) }),
  };
  return pipe;
}

function* send<T, TClose>(state: State<T, TClose>, item: T): Run<void> {
  yield* state.checkpoint;
  if (state.closed) throw closedError();
  if (state.spare > 0) state.spare--;
  else state.tickets.add();
  if (state.buffer.size < state.capacity) return void state.buffer.add(item);

  const accepted = withResolvers<boolean>("pipe send");
  const place = state.blocked.add({ item, accepted });
  try {
    if (!(yield* accepted.operation)) throw closedError();
  } finally {
    if (state.blocked.remove(place)) state.spare++;
  }
}

function* receive<T, TClose>(
  state: State<T, TClose>,
): Run<IteratorResult<T, TClose>> {
  const { buffer, blocked, tickets } = state;
  for (;; state.spare--) {
    const ticket = yield* tickets.next();
    if (ticket.done) return ticket;
    if (blocked.size > 0) {
      const { item, accepted } = blocked.shift();
      buffer.add(item);
      accepted.resolve(true);
    }
    if (buffer.size > 0) return { done: false, value: buffer.shift() };
  }
}

function close<T, TClose>(state: State<T, TClose>, value: TClose): void {
  state.closed = true;
  // Called from plain code, waking a task runs it, so the line is emptied first.
  const refused: Sender<T>[] = [];
  while (state.blocked.size > 0) refused.push(state.blocked.shift());
  state.spare += refused.length;
  state.tickets.close(value);
  for (const { accepted } of refused) accepted.resolve(false);
}

function closedError(): Error {
  return new Error(
    "Cannot send: the pipe is closed, so close it only after its senders have finished",
  );
}
