import {
  type AnyOperation,
  checkBody,
  type Operation,
  primitive,
  type Requirements,
  type Run,
} from "../base/mod.ts";
import { createQueue, type Queue, scoped } from "../operations/mod.ts";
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

interface Pool {
  readonly permits: number;
  /** The permits that nobody holds. The queue serves in order, and passes on one meant for a halted waiter. */
  readonly free: Queue<void, never>;
  /** Permits join the queue only as they are needed, so a high limit costs nothing. */
  issued: number;
  /** The runs that hold a permit or are waiting for one. */
  demand: number;
}

/**
 * Makes a semaphore that lets `permits` operations run at once. The rest wait in
 * order of arrival, and one that is halted takes nothing. It is not reentrant:
 * a `run` inside a `run` needs a second permit.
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
  const pool: Pool = { permits, free: createQueue(), issued: 0, demand: 0 };
  return {
    run<T>(operation: () => AnyOperation<T>): Operation<T> {
      checkBody("take a permit for", operation);
      return primitive(runWithPermit<T>, pool, scoped(operation));
    },
  };
}

function* runWithPermit<T>(pool: Pool, operation: AnyOperation<T>): Run<T> {
  let held = false;
  if (++pool.demand > pool.issued && pool.issued < pool.permits) {
    pool.issued++;
    pool.free.add();
  }
  try {
    yield* pool.free.next();
    held = true;
    return yield* operation;
  } finally {
    pool.demand--;
    if (held) pool.free.add();
  }
}
