import {
  checkBody,
  type Operation,
  refusal,
  type Satisfied,
  show,
  type Task,
} from "../base/mod.ts";
import { afterTurn, rootFrame } from "../kernel/mod.ts";
import { action, run } from "../operations/mod.ts";
import { checkOptions, type TestOptions } from "./options.ts";
import { startTest } from "./run-test.ts";

/**
 * How many orders `explore` tries, and how it runs each.
 *
 * @example
 * ```ts
 * import { sleep } from "@espalier/core";
 * import { explore, type ExploreOptions } from "@espalier/core/testing";
 *
 * const nightly: ExploreOptions = { runs: 200, seed: Date.now() };
 * await explore(() => sleep(1000), nightly);
 * ```
 */
export interface ExploreOptions extends TestOptions {
  /**
   * How many times to run the operation.
   *
   * @default {100}
   */
  runs?: number;
  /**
   * The seed of the first run. Each run after it takes the next integer.
   *
   * @default {1}
   */
  seed?: number;
}

/**
 * Runs an operation many times as `runTest` does, each time under another order
 * of ready tasks and of timers that are due together. It stops at the first
 * failure, with an error whose `cause` is that failure and whose message and
 * `seed` give the seed. `runTest` with that seed fails the same way.
 *
 * @example
 * ```ts
 * import { all, sleep } from "@espalier/core";
 * import { explore } from "@espalier/core/testing";
 *
 * await explore(function* () {
 *   const order: string[] = [];
 *   function* arrive(name: string) {
 *     yield* sleep(10);
 *     order.push(name);
 *   }
 *   yield* all([arrive("a"), arrive("b")]);
 *   if (order[0] !== "a") throw new Error("b came first");
 * }).catch((error) => console.log(error.message));
 * ```
 */
export function explore<T, R = never>(
  operation: (() => Operation<T, R>) & Satisfied<R>,
  options: ExploreOptions = {},
): Task<void> {
  checkBody("explore", operation);
  checkOptions("explore", options);
  const { runs = 100, seed: first = 1 } = options;
  if (!Number.isSafeInteger(runs) || runs < 1) {
    throw refusal("explore", "runs must be an integer of 1 or more", runs);
  }
  return run(function* exploring(): Operation<void> {
    for (let index = 0; index < runs; index++) {
      const seed = first + index;
      // A turn clears the counts by which a loop is held, so each run begins as its replay will.
      yield* action<void>(afterTurn, "the next run");
      const test = startTest(rootFrame(), operation, { ...options, seed });
      try {
        yield* test;
      } catch (cause) {
        const text = cause instanceof Error ? cause.message : show(cause);
        const message = `Run ${index + 1} of ${runs} failed with seed ${seed}` +
          `, which runTest(operation, { seed: ${seed} }) repeats: ${text}`;
        throw Object.assign(new Error(message, { cause }), { seed });
      } finally {
        yield* test.halt();
      }
    }
  });
}
