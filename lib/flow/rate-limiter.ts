import {
  type AnyOperation,
  checkBody,
  Fifo,
  iterateResult,
  type Operation,
  primitive,
  refusal,
  type Requirements,
} from "../base/mod.ts";
import { type Clock, currentClock } from "../kernel/mod.ts";
import { createQueue, now, type Queue, scoped } from "../operations/mod.ts";
import { checkCount } from "./checks.ts";
import { sleepUntil } from "./sleep-until.ts";

/**
 * A limit on how often operations start.
 *
 * @example
 * ```ts
 * import { createRateLimiter, type RateLimiter } from "@espalier/core";
 *
 * const api: RateLimiter = createRateLimiter({ limit: 10, per: 1000 });
 * ```
 */
export interface RateLimiter {
  /** Waits for its turn, then runs the operation as a boundary. Halted while it waits, it uses up nothing. */
  run<T, R = never>(
    operation: () => Operation<T, R>,
  ): Operation<T, Requirements<R>>;
}

interface Window {
  readonly limit: number;
  readonly per: number;
  /** When each start that still counts will cease to, earliest first. */
  readonly expiries: Fifo<number>;
  /** Holds one item. Only the waiter that has it watches the clock, so there is one timer, and no overtaking. */
  readonly turn: Queue<void, never>;
}

/**
 * Makes a limiter that starts at most `limit` operations in any `per`
 * milliseconds, in order of arrival and each as early as that allows. It does
 * not limit how many run at once: {@linkcode createSemaphore} does.
 *
 * @throws {TypeError} If `limit` is not a whole number, 1 or more, or `per` is not finite and above 0.
 *
 * @example
 * ```ts
 * import { createRateLimiter, now, run } from "@espalier/core";
 *
 * const limiter = createRateLimiter({ limit: 2, per: 10 });
 * await run(function* () {
 *   for (let i = 0; i < 5; i++) console.log(yield* limiter.run(now));
 * });
 * ```
 */
export function createRateLimiter(
  options: { limit: number; per: number },
): RateLimiter {
  const action = "create a rate limiter";
  checkCount(action, "limit", options?.limit);
  const { limit, per } = options;
  if (!Number.isFinite(per) || per <= 0) {
    throw refusal(action, "per must be finite milliseconds, more than 0", per);
  }
  // The times of one clock mean nothing on another, such as a test's.
  const windows = new WeakMap<Clock, Window>();
  const currentWindow = (): Window => {
    const clock = currentClock();
    let window = windows.get(clock);
    if (window === undefined) {
      window = { limit, per, expiries: new Fifo(), turn: createQueue() };
      window.turn.add();
      windows.set(clock, window);
    }
    return window;
  };
  return {
    run<T>(operation: () => AnyOperation<T>): Operation<T> {
      checkBody("limit the rate of", operation);
      // A looping task is held as it enters a boundary, so that comes before the start is counted.
      return scoped(() => runInTurn(currentWindow(), operation));
    },
  };
}

function* runInTurn<T>(
  { limit, per, expiries, turn }: Window,
  body: () => AnyOperation<T>,
): Operation<T> {
  let operation: AnyOperation<T>;
  yield* turn.next();
  try {
    const time = yield* now();
    // One that is too far ahead was made before fake timers were installed or removed.
    const counts = (expiry: number): boolean =>
      expiry > time && expiry <= time + per;
    while (expiries.size > 0 && !counts(expiries.peek()!)) expiries.shift();
    if (expiries.size >= limit) {
      yield* sleepUntil(expiries.peek()!);
      expiries.shift();
    }
    try {
      operation = body();
    } finally {
      // The time now, and not the time that was due: this task may be late.
      expiries.push((yield* now()) + per);
    }
  } finally {
    turn.add();
  }
  return yield* primitive(iterateResult<T>, body, operation);
}
