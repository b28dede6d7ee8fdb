import {
  type Operation,
  type Primitive,
  primitive,
  type Run,
} from "../base/mod.ts";
import { batch } from "../kernel/scheduler.ts";
import {
  MAY_SPIN,
  PENDING,
  Wait,
  type WaitKind,
  WaitList,
} from "../kernel/wait.ts";

/**
 * A source of items, read one at a time, that ends with a `TClose`.
 *
 * @example
 * ```ts
 * import type { Operation, Subscription } from "@espalier/core";
 *
 * function* first<T>(items: Subscription<T, void>): Operation<T | void> {
 *   return (yield* items.next()).value;
 * }
 * ```
 */
export interface Subscription<T, TClose, R = never> {
  /** Waits for the next item, or for the end. */
  next(): Operation<IteratorResult<T, TClose>, R>;
}

/**
 * A subscription that plain code fills.
 *
 * @example
 * ```ts
 * import { createQueue, type Queue } from "@espalier/core";
 *
 * const jobs: Queue<string, void> = createQueue();
 * ```
 */
export interface Queue<T, TClose> extends Subscription<T, TClose> {
  /** Adds an item, for exactly one consumer. After `close` it is ignored. */
  add(item: T): void;
  /** Ends the queue. Once the items are used up, every `next()` gives `value`. */
  close(value: TClose): void;
}

/**
 * Makes a queue without a limit. Consumers are served in order of arrival, and
 * an item meant for one that is halted goes to the next.
 *
 * @example
 * ```ts
 * import { createQueue, run } from "@espalier/core";
 *
 * const jobs = createQueue<string, void>();
 * jobs.add("first");
 * await run(function* () {
 *   console.log((yield* jobs.next()).value);
 * });
 * ```
 */
export function createQueue<T, TClose = void>(): Queue<T, TClose> {
  const backlog = new Backlog();
  const next = primitive(startTaking, backlog);
  return {
    add: (item) => backlog.add(item),
    close: (value) => backlog.close(value),
    next: () => next as Operation<IteratorResult<T, TClose>>,
  };
}

interface Link {
  readonly item: unknown;
  next: Link | undefined;
}

/**
 * An item stays here until a consumer actually resumes with it. Waking one only
 * reserves an item, so a halt in between loses nothing and changes no order.
 */
class Backlog {
  first: Link | undefined = undefined;
  last: Link | undefined = undefined;
  /** Items for which no consumer has been woken. While there are any, no consumer waits. */
  unreserved = 0;
  ending: IteratorReturnResult<unknown> | undefined = undefined;
  readonly consumers: WaitList<unknown, Backlog> = new WaitList();

  add(item: unknown): void {
    if (this.ending !== undefined) return;
    const link = { item, next: undefined };
    if (this.last === undefined) this.first = link;
    else this.last.next = link;
    this.last = link;
    this.offer();
  }

  close(value: unknown): void {
    this.ending ??= { done: true, value };
    batch(endIfDrained, this);
  }

  /** Reserves one more item for the first consumer in line, if there is one. */
  offer(): void {
    const consumer = this.consumers.shift();
    if (consumer === undefined) this.unreserved++;
    else consumer.resolve(undefined);
  }

  take(): IteratorYieldResult<unknown> {
    const { item, next } = this.first!;
    this.first = next;
    if (next === undefined) {
      this.last = undefined;
      endIfDrained(this);
    }
    return { done: false, value: item };
  }
}

/** Consumers learn of the end only when no reserved item can come back to them. */
function endIfDrained({ first, ending, consumers }: Backlog): void {
  if (ending === undefined || first !== undefined) return;
  for (let wait; (wait = consumers.shift());) wait.resolve(ending);
}

/** Resolved with nothing, it has an item reserved; otherwise with the queue's ending. */
const taking: WaitKind<unknown, Backlog> = {
  description: "queue",
  external: false,
  mode: MAY_SPIN,
  begin(wait): void {
    const backlog = wait.subject;
    if (backlog.unreserved > 0) {
      backlog.unreserved--;
      wait.resolve(undefined);
    } else {
      backlog.consumers.add(wait);
      endIfDrained(backlog);
    }
  },
  end(wait, delivered): void {
    const backlog = wait.subject;
    if (wait.state === PENDING) backlog.consumers.remove(wait);
    else if (wait.value !== undefined) return;
    else if (delivered) wait.value = backlog.take();
    else backlog.offer();
  },
};

function startTaking(backlog: Backlog): Run {
  return new Wait(taking, backlog);
}

/** Whether `operation` is the `next()` of a queue that has an item to give at once. */
export function hasBacklog(
  operation: Operation<unknown, unknown> | undefined,
): boolean {
  const taking = operation as Primitive<unknown, Backlog> | undefined;
  return taking?.startRun === startTaking && taking.a.unreserved > 0;
}
