import { refusal } from "../base/mod.ts";

/**
 * How a test on the virtual clock is run.
 *
 * @example
 * ```ts
 * import { sleep } from "@espalier/core";
 * import { runTest, type TestOptions } from "@espalier/core/testing";
 *
 * const options: TestOptions = { seed: 7, maxHold: 50 };
 * await runTest(() => sleep(60_000), options);
 * ```
 */
export interface TestOptions {
  /**
   * An integer that picks the order of ready tasks, the order of timers that
   * are due together, and `jitter`'s numbers. Without one the order is that of
   * `run`, and `jitter` is still the same each time.
   */
  seed?: number;
  /**
   * How many real milliseconds a wait on a promise or callback may hold the
   * clock still before each jump. At 0, only promise callbacks come first.
   *
   * @default {Infinity}
   */
  maxHold?: number;
  /**
   * How many real milliseconds a test that seems deadlocked is given, in case
   * I/O is about to feed one of its signals or queues.
   *
   * @default {500}
   */
  deadlockAfter?: number;
}

export function checkOptions(action: string, options: TestOptions): void {
  if (typeof options !== "object" || options === null) {
    throw refusal(action, "options must be an object", options);
  }
  const { seed, maxHold, deadlockAfter } = options;
  if (seed !== undefined && !Number.isSafeInteger(seed)) {
    throw refusal(action, "seed must be an integer", seed);
  }
  for (const [name, value] of Object.entries({ maxHold, deadlockAfter })) {
    if (value !== undefined && !(typeof value === "number" && value >= 0)) {
      throw refusal(action, `${name} must be 0 or more milliseconds`, value);
    }
  }
}
