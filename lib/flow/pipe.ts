import {
  Answer,
  append,
  ENDED,
  type Operation,
  own,
  primitive,
  primitivesOf,
  remove,
  type Run,
} from "../base/mod.ts";
import {
  batch,
  mayGoOn,
  startWait,
  type WaitKind,
  waitKind,
  type WaitRef,
} from "../kernel/mod.ts";
import type { Subscription } from "../operations/mod.ts";
import { checkCount } from "./checks.ts";
import { Backlog } from "../operations/backlog.ts";

const sendingTo = /* @__PURE__ */ primitivesOf(startSending);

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
  const buffer = new PipeBuffer(capacity);
  const pipe: Pipe<T, TClose> = {
    send: (item) => sendingTo(buffer, item),
    next: buffer.next as () => Operation<IteratorResult<T, TClose>>,
    close(value): Operation<void> {
      buffer.close(value);
      return checkpoint;
    },
    [Symbol.iterator]: () => new Answer(pipe),
  };
  return pipe;
}

/** A sender's wait. Its handle is the item. */
type Sender = WaitRef<void, PipeBuffer>;

/**
 * An item stays in the buffer, or with its blocked sender, until a consumer has
 * actually resumed. Either way it is offered, so a halt moves no item.
 *
 * Senders are blocked only while the buffer is full and the pipe is open.
 */
class PipeBuffer extends Backlog {
  readonly capacity: number;
  blocked: Sender | undefined = undefined;
  /** Offers whose items were withdrawn. Later items use them, so they do not pile up. */
  spare = 0;

  constructor(capacity: number) {
    super();
    this.capacity = capacity;
  }

  hasRoom(): boolean {
    return this.items.size < this.capacity && this.ending === undefined;
  }

  offer(): void {
    if (this.spare > 0) return void this.spare--;
    this.offered++;
    this.reserve();
  }

  override add(item: unknown): void {
    this.items.push(item);
    this.offer();
  }

  override take(): IteratorYieldResult<unknown> | undefined {
    const sender = this.blocked;
    if (sender !== undefined) {
      this.blocked = remove(sender, sender);
      this.items.push(sender.handle);
      sender.resolve();
    }
    if (this.items.size === 0) this.spare--;
    return super.take();
  }

  override close(value: unknown): void {
    batch(() => {
      super.close(value);
      for (let sender; (sender = this.blocked) !== undefined;) {
        this.withdraw(sender);
        sender.reject(closedError());
      }
    }, undefined);
  }

  withdraw(sender: Sender): void {
    this.blocked = remove(this.blocked, sender);
    this.spare++;
  }
}

const sending: WaitKind<void, PipeBuffer> = /* @__PURE__ */ waitKind({
  describe: () => "pipe send",
  begin(wait): void {
    const buffer = wait.subject;
    if (buffer.ending !== undefined) throw closedError();
    if (buffer.hasRoom()) {
      buffer.add(wait.handle);
      wait.resolve();
    } else {
      buffer.blocked = append(buffer.blocked, wait);
      buffer.offer();
    }
  },
  end(wait): void {
    if (!wait.isOver()) wait.subject.withdraw(wait);
  },
});

function startSending(buffer: PipeBuffer, item: unknown): Run<void> {
  if (!buffer.hasRoom() || !mayGoOn()) return startWait(sending, buffer, item);
  buffer.add(item);
  return ENDED;
}

/** A wait that is over already. A halt can land on it, and a loop of them is held. */
const over: WaitKind<void> = /* @__PURE__ */ waitKind({
  describe: () => "pipe",
  begin: (wait) => wait.resolve(),
});

const checkpoint: Operation<void> = /* @__PURE__ */ primitive(() =>
  startWait(over, undefined)
);

function closedError(): Error {
  return own(
    new Error(
      "Cannot send: the pipe is closed, so close it only after its senders have finished",
    ),
  );
}
