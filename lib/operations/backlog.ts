import {
  append,
  Fifo,
  type Operation,
  Primitive,
  primitive,
  remove,
  type Run,
} from "../base/mod.ts";
import {
  batch,
  ONE_WAIT,
  startWait,
  type WaitKind,
  waitKind,
  type WaitRef,
} from "../kernel/mod.ts";

/** A consumer's wait. Resolved with nothing, it has an item reserved; otherwise it has the ending. */
type Consumer = WaitRef<IteratorResult<unknown> | undefined, Backlog>;

/**
 * The items of a queue, and the consumers that wait for them. An item stays here
 * until a consumer actually resumes with it. Waking a consumer only reserves an
 * item, so a halt in between loses nothing and changes no order.
 *
 * Consumers reserve offers, and not items. A queue has one for each item. A pipe
 * may have more, as the offer of a withdrawn item stays, so taking can give nothing.
 */
export class Backlog {
  readonly items: Fifo<unknown> = new Fifo();
  /** The offers that have not been taken. */
  offered = 0;
  /** Those for which no consumer has been woken. While there are any, no consumer waits. */
  unreserved = 0;
  ending: IteratorReturnResult<unknown> | undefined = undefined;
  consumers: Consumer | undefined = undefined;
  private readonly taking = primitive(startTaking, this, ONE_WAIT);
  /** Gives the operation that waits for an item, or for the end. */
  readonly next = (): Operation<unknown> => this.taking;

  add(item: unknown): void {
    if (this.ending !== undefined) return;
    this.items.push(item);
    this.offered++;
    this.reserve();
  }

  close(value: unknown): void {
    this.ending ??= { done: true, value };
    batch(endIfDrained, this);
  }

  /** Reserves one more item for the first consumer in line, if there is one. */
  reserve(): void {
    const consumer = this.consumers;
    if (consumer === undefined) return void this.unreserved++;
    this.consumers = remove(consumer, consumer);
    consumer.resolve(undefined);
  }

  /** Takes an offer that nobody has reserved. There must be one. */
  takeNow(): IteratorYieldResult<unknown> | undefined {
    this.unreserved--;
    return this.take();
  }

  /** Removes the oldest item, in exchange for a reservation. A subclass may find that it has none after all. */
  take(): IteratorYieldResult<unknown> | undefined {
    const result = this.items.size > 0
      ? { done: false as const, value: this.items.shift() }
      : undefined;
    if (--this.offered === 0) endIfDrained(this);
    return result;
  }
}

/** Consumers learn of the end only when no reserved item can come back to them. */
function endIfDrained(backlog: Backlog): void {
  if (backlog.ending === undefined || backlog.offered > 0) return;
  for (let consumer; (consumer = backlog.consumers) !== undefined;) {
    backlog.consumers = remove(consumer, consumer);
    consumer.resolve(backlog.ending);
  }
}

const taking: WaitKind<IteratorResult<unknown> | undefined, Backlog> =
  /* @__PURE__ */ waitKind({
    describe: () => "queue",
    begin(wait): void {
      const backlog = wait.subject;
      if (backlog.unreserved > 0) {
        backlog.unreserved--;
        wait.resolve(undefined);
      } else {
        backlog.consumers = append(backlog.consumers, wait);
        endIfDrained(backlog);
      }
    },
    end(wait, delivered): void {
      const backlog = wait.subject;
      if (!wait.isOver()) backlog.consumers = remove(backlog.consumers, wait);
      else if (wait.value !== undefined) return;
      else if (!delivered) backlog.reserve();
      else if (!(wait.value = backlog.take())) wait.restart();
    },
  });

function startTaking(backlog: Backlog): Run {
  return startWait(taking, backlog);
}

/** The backlog that `operation` takes from, if it is a queue's `next()` and there is an offer to be had at once. */
export function readyBacklog(operation: unknown): Backlog | undefined {
  if (!(operation instanceof Primitive)) return;
  const backlog: Backlog = operation.a;
  if (operation.startRun === startTaking && backlog.unreserved > 0) {
    return backlog;
  }
}
