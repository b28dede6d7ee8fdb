import {
  type AnyOperation,
  checkBody,
  ENDED,
  iterateBody,
  type Operation,
  primitivesOf,
  type Requirements,
  type Run,
} from "../base/mod.ts";
import {
  announce,
  boundary,
  countBlockedBoundaries,
  currentFrame,
  mayGoOn,
} from "../kernel/mod.ts";
import { Backlog } from "../operations/backlog.ts";
import { checkCount } from "./checks.ts";

const borrowing = /* @__PURE__ */ primitivesOf(startLoan);

/**
 * A limit on how many operations run at once.
 *
 * @example
 * ```ts
 * import { createSemaphore, type Semaphore } from "@espalier/core";
 *
 * const lock: Semaphore = createSemaphore(1);
 * ```
 */
export interface Semaphore {
  /** Waits for a permit, runs the operation as a boundary, and gives the permit back when that has closed. */
  run<T, R = never>(
    operation: () => Operation<T, R>,
  ): Operation<T, Requirements<R>>;
}

interface Permits {
  readonly limit: number;
  /** The permits that nobody holds. The queue serves in order, and passes on one meant for a halted waiter. */
  readonly free: Backlog;
  /** Permits join the queue only as they are needed, so a high limit costs nothing. */
  issued: number;
  /** The runs that hold a permit or are waiting for one. */
  demand: number;
}

/**
 * Makes a semaphore that lets `permits` operations run at once. The rest wait in
 * order of arrival, and one that is halted takes nothing. It is not reentrant:
 * a `run` inside a `run` needs a second permit, and throws if the runs that are
 * waiting for it hold them all.
 *
 * @throws {TypeError} If `permits` is not a whole number, 1 or more.
 *
 * @example
 * ```ts
 * import { all, createSemaphore, run, sleep } from "@espalier/core";
 *
 * const connections = createSemaphore(2);
 * await run(() => all([1, 2, 3].map((ms) => connections.run(() => sleep(ms)))));
 * ```
 */
export function createSemaphore(permits: number): Semaphore {
  checkCount("create a semaphore", "permits", permits);
  const free = new Backlog();
  const state: Permits = {
    limit: permits,
    free,
    issued: 0,
    demand: 0,
  };
  announce("making", state);
  return {
    run<T>(operation: () => AnyOperation<T>): Operation<T> {
      checkBody("take a permit for", operation);
      return borrowing(state, operation);
    },
  };
}

function startLoan<T>(permits: Permits, body: () => AnyOperation<T>): Run<T> {
  return new Loan(permits, body);
}

const enum Stage {
  New,
  Waiting,
  Holding,
  Over,
}

/** One `run`: the wait for a permit, and then the boundary. It is written by hand, to be smaller than a generator, as thousands may be waiting. */
class Loan<T> implements Run<T> {
  declare readonly permits: Permits;
  declare readonly body: () => AnyOperation<T>;
  declare stage: Stage;
  declare run: Run;

  constructor(permits: Permits, body: () => AnyOperation<T>) {
    this.permits = permits;
    this.body = body;
    this.stage = Stage.New;
    this.run = ENDED;
  }

  next(): IteratorResult<unknown, T> {
    let step: IteratorResult<unknown> | undefined;
    try {
      if (this.stage === Stage.New) this.ask();
      step = this.run.next();
      if (step.done && this.stage === Stage.Waiting) {
        this.stage = Stage.Holding;
        // The boundary's argument marks it as a holder.
        this.run = boundary<T, typeof this.body, Permits>(
          iterateBody,
          this.body,
          this.permits,
        );
        step = this.run.next();
      }
      return step as IteratorResult<unknown, T>;
    } finally {
      // It has ended or thrown, unless it is waiting.
      if (step?.done !== false) this.end();
    }
  }

  return(value: T): IteratorResult<unknown, T> {
    let step: IteratorResult<unknown> | undefined;
    try {
      step = this.run.return?.(value) ?? { value, done: true };
      return step as IteratorResult<unknown, T>;
    } finally {
      if (step?.done !== false) this.end();
    }
  }

  ask(): void {
    const { permits } = this;
    const { free, limit } = permits;
    announce("borrowing", permits);
    if (
      permits.demand >= limit && countBlockedBoundaries(permits) >= limit &&
      !currentFrame().isDue()
    ) {
      throw new Error(
        `Cannot take a permit: the runs that are waiting for this one hold all ${limit}, so it would wait for ever. A semaphore is not reentrant: do the inner work without run()`,
      );
    }
    this.stage = Stage.Waiting;
    if (++permits.demand > permits.issued && permits.issued < limit) {
      permits.issued++;
      free.add(undefined);
    }
    if (free.unreserved > 0 && mayGoOn()) free.takeNow();
    else this.run = free.next()[Symbol.iterator]();
  }

  end(): void {
    const { permits, stage } = this;
    this.stage = Stage.Over;
    if (stage === Stage.Waiting || stage === Stage.Holding) permits.demand--;
    if (stage === Stage.Holding) permits.free.add(undefined);
  }
}
