import { refusal } from "../base/mod.ts";
import { random } from "../operations/random.ts";
import { checkPlain, delayOf } from "./checks.ts";

/**
 * The milliseconds to wait after a failed attempt. The first attempt is 1.
 * {@linkcode retry} also passes what that attempt threw, so that a strategy can
 * obey a server's `Retry-After`.
 *
 * @example
 * ```ts
 * import type { Backoff } from "@espalier/core";
 *
 * const quadratic: Backoff = (attempt) => 100 * attempt ** 2;
 *
 * class Busy extends Error {
 *   retryAfter = 2000;
 * }
 * const polite: Backoff = (attempt, error) =>
 *   error instanceof Busy ? error.retryAfter : quadratic(attempt);
 * ```
 */
export type Backoff = {
  // A method's type, so that a strategy with an optional parameter of its own still fits.
  delay(attempt: number, error?: unknown): number;
}["delay"];

/**
 * The usual ways to space out the attempts of {@linkcode retry}. Each takes the
 * first delay in milliseconds, and `max`, which no delay exceeds.
 *
 * @throws {TypeError} If the delay is negative or not finite, or `max` is not above 0.
 *
 * @example
 * ```ts
 * import { backoff } from "@espalier/core";
 *
 * const delay = backoff.exponential(100, { max: 500 });
 * console.log([1, 2, 3, 4].map(delay)); // [100, 200, 400, 500]
 * ```
 */
export const backoff: {
  /** `delay` every time. */
  constant(delay: number, options?: { max?: number }): Backoff;
  /** `delay` times 1, 2, 3, 4 and so on. */
  linear(delay: number, options?: { max?: number }): Backoff;
  /** `delay` times 1, 2, 4, 8 and so on. */
  exponential(delay: number, options?: { max?: number }): Backoff;
  /** `delay` times 1, 1, 2, 3, 5 and so on. */
  fibonacci(delay: number, options?: { max?: number }): Backoff;
} = {
  constant: (delay, options) => scale(() => 1, delay, options),
  linear: (delay, options) => scale((attempt) => attempt, delay, options),
  exponential: (delay, options) =>
    scale((attempt) => 2 ** (attempt - 1), delay, options),
  fibonacci: (delay, options) => scale(fibonacci, delay, options),
};

function scale(
  factor: (attempt: number) => number,
  delay: number,
  options: { max?: number } = {},
): Backoff {
  const action = "make a backoff";
  if (!Number.isFinite(delay) || delay < 0) {
    throw refusal(
      action,
      "delay must be finite milliseconds, 0 or more",
      delay,
    );
  }
  if (typeof options !== "object" || options === null) {
    throw refusal(action, "expected options such as { max: 1000 }", options);
  }
  const { max = Infinity } = options;
  if (typeof max !== "number" || !(max > 0)) {
    throw refusal(action, "max must be more than 0 milliseconds", max);
  }
  // A factor overflows in the end, and 0 times Infinity is NaN.
  return (attempt) => delay === 0 ? 0 : Math.min(delay * factor(attempt), max);
}

function fibonacci(position: number): number {
  let [previous, current] = [0, 1];
  for (let at = 1; at < position && current < Infinity; at++) {
    [previous, current] = [current, previous + current];
  }
  return current;
}

/**
 * Spreads each delay of a strategy evenly between 0 and its full length, so that
 * clients that failed together do not all come back together. Under `runTest`
 * the spread follows the seed. The strategy is given the error too.
 *
 * @example
 * ```ts
 * import { backoff, jitter } from "@espalier/core";
 *
 * const delay = jitter(backoff.exponential(100));
 * console.log(delay(3)); // from 0 up to 400
 * ```
 */
export function jitter(strategy: Backoff): Backoff {
  checkPlain("add jitter", "the strategy", strategy);
  return (attempt, error) => random() * delayOf(strategy, attempt, error);
}
