import { refusal } from "../base/mod.ts";

/** Checks a limit on how many of something there may be. `Infinity` is no limit. */
export function checkCount(
  action: string,
  name: string,
  count: number,
  least = 1,
): void {
  if ((Number.isInteger(count) || count === Infinity) && count >= least) return;
  throw refusal(
    action,
    `${name} must be a whole number, ${least} or more`,
    count,
  );
}

/** Checks a callback whose answer is needed at once. A promise or a generator would always pass for yes. */
export function checkPlain(action: string, name: string, fn: unknown): void {
  if (typeof fn === "function" && !(Symbol.toStringTag in fn)) return;
  throw refusal(
    action,
    `${name} must be a plain function, neither async nor a generator`,
    fn,
  );
}

/** Asks a backoff strategy. One that declares a single parameter is not given the error, which would replace the default of a second. */
export function delayOf(
  strategy: (attempt: number, error?: unknown) => number,
  attempt: number,
  error: unknown,
): number {
  return strategy.length === 1 ? strategy(attempt) : strategy(attempt, error);
}
