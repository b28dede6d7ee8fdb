import {
  type AnyOperation,
  checkBody,
  iterateBody,
  type Operation,
  primitive,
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
  readonly waitForOne: Operation<unknown>;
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
    waitForOne: free.taking(),
    issued: 0,
    demand: 0,
  };
  announce("making", state);
  return {
    run<T>(operation: () => AnyOperation<T>): Operation<T> {
      checkBody("take a permit for", operation);
      return primitive(runWithPermit<T>, state, operation);
    },
  };
}

function* runWithPermit<T>(
  permits: Permits,
  body: () => AnyOperation<T>,
): Run<T> {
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
  let held = false;
  if (++permits.demand > permits.issued && permits.issued < limit) {
    permits.issued++;
    free.add(undefined);
  }
  try {
    if (free.unreserved > 0 && mayGoOn()) free.takeNow();
    else yield* permits.waitForOne;
    held = true;
    return yield* primitive(startHolding<T>, body, permits);
  } finally {
    permits.demand--;
    if (held) free.add(undefined);
  }
}

/** The boundary's argument marks it as a holder. */
function startHolding<T>(
  body: () => AnyOperation<T>,
  permits: Permits,
): Run<T> {
  return boundary<T, typeof body, Permits>(iterateBody, body, permits);
}
