import {
  type AnyOperation,
  checkBody,
  checkDuration,
  type Operation,
  primitivesOf,
  type Requirements,
  Rescue,
  type Run,
  suppress,
} from "../base/mod.ts";
import { startScoped } from "../operations/call.ts";
import { scoped, sleep } from "../operations/mod.ts";
import type { Backoff } from "./backoff.ts";
import { checkCount, checkPlain, delayOf } from "./checks.ts";

const attempting = /* @__PURE__ */ primitivesOf(startAttempts);

/**
 * How often {@linkcode retry} tries, how long it waits, and for which errors.
 *
 * @example
 * ```ts
 * import { backoff, causes, type RetryOptions, TimeoutError } from "@espalier/core";
 *
 * const patiently: RetryOptions = {
 *   attempts: 5,
 *   backoff: backoff.exponential(100),
 *   when: (error) => causes(error).some((one) => one instanceof TimeoutError),
 * };
 * ```
 */
export interface RetryOptions {
  /** The most tries to make, the first included. `Infinity` never gives up. */
  attempts: number;
  /** The milliseconds to wait after each failed attempt. Without it there is no wait. */
  backoff?: Backoff | undefined;
  /** Whether to try again after this failure. It is asked only while attempts remain. The default is always. */
  when?: ((error: unknown, attempt: number) => boolean) | undefined;
}

/**
 * Runs an operation until it succeeds. Each attempt is a boundary, closed before
 * the wait for the next begins. A halt is not a failure, and ends the attempts.
 *
 * @throws The last error, when attempts run out or `when` says no.
 * @throws {TypeError} At the call, if `attempts` is not a whole number, 1 or more.
 *
 * @example
 * ```ts
 * import { backoff, retry, run } from "@espalier/core";
 *
 * let tries = 0;
 * function* connect() {
 *   if (++tries < 3) throw new Error("refused");
 *   return "connected";
 * }
 *
 * await run(() => retry(connect, { attempts: 5, backoff: backoff.linear(1) }));
 * ```
 */
export function retry<T, R = never>(
  operation: () => Operation<T, R>,
  options: RetryOptions,
): Operation<T, Requirements<R>> {
  checkBody("retry", operation);
  checkCount("retry", "attempts", options?.attempts);
  const { attempts, backoff, when } = options;
  if (backoff !== undefined) checkPlain("retry", "backoff", backoff);
  if (when !== undefined) checkPlain("retry", "when", when);
  const plan = { operation, attempts, backoff, when };
  return attempting(plan);
}

interface Plan<T> extends RetryOptions {
  readonly operation: () => AnyOperation<T>;
}

function startAttempts<T>(plan: Plan<T>): Run<T> {
  return new Rescue(startScoped(plan.operation), tryAgain<T>, plan);
}

function* tryAgain<T>(error: unknown, plan: Plan<T>): Run<T> {
  for (let attempt = 1;; attempt++) {
    const delay = delayAfter(error, attempt, plan);
    if (delay !== undefined) yield* sleep(delay);
    try {
      return yield* scoped(plan.operation);
    } catch (next) {
      error = next;
    }
  }
}

/** The wait before the next attempt, if there is to be a wait. Throws if there is to be no attempt. */
function delayAfter(
  error: unknown,
  attempt: number,
  { attempts, backoff, when }: RetryOptions,
): number | undefined {
  try {
    if (attempt < attempts && (!when || when(error, attempt))) {
      if (!backoff) return;
      const delay = delayOf(backoff, attempt, error);
      checkDuration("back off", delay);
      return delay;
    }
  } catch (fault) {
    if (!Object.is(fault, error)) throw suppress(fault, error);
  }
  throw error;
}
