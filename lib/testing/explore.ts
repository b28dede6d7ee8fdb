import {
  checkBody,
  type Operation,
  refusal,
  type Satisfied,
  type Task,
} from "../base/mod.ts";
import { run } from "../operations/mod.ts";
import {
  checkCount,
  checkOptions,
  checkSwitch,
  type TestOptions,
} from "./options.ts";
import { errorFor, warningsFor } from "./report.ts";
import { Search } from "./search.ts";

/**
 * What `explore` searches, and with how many runs.
 *
 * @example
 * ```ts
 * import { sleep } from "@espalier/core";
 * import { explore, type ExploreOptions } from "@espalier/core/testing";
 *
 * const nightly: ExploreOptions = { halts: true, runs: 200, seed: Date.now() };
 * await explore(() => sleep(1000), nightly);
 * ```
 */
export interface ExploreOptions extends TestOptions {
  /**
   * How many times to run the operation, in all the searches together.
   *
   * @default {100}
   */
  runs?: number;
  /**
   * The seed of the first run. Each new order after it takes the next integer.
   *
   * @default {1}
   */
  seed?: number;
  /**
   * Runs again with a halt at each wait in turn. Being halted is no failure. An
   * error or a deadlock in the teardown is.
   *
   * @default {false}
   */
  halts?: boolean;
  /**
   * Runs again with each performance of these effects throwing in turn. That
   * error coming out alone, as the `cause` of another, or alone in an
   * `AggregateError`, is no failure.
   */
  failures?: readonly { readonly name: string; handlers(): unknown }[];
}

/**
 * Runs an operation many times as `runTest` does, each time under another order
 * of ready tasks and of timers that are due together. With `halts`, `failures`
 * and `latency` it also halts the operation at each wait, makes its effects throw
 * and stretches its sleeps. Put what must always hold in an `ensure` at the top of
 * the operation, which runs last.
 *
 * It fails with the earliest and simplest failing run that it finds. The error's
 * `cause` is that run's failure, its `seed` is the seed, and its `replay` holds
 * the options with which `runTest` fails the same way.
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
  const { runs = 100, seed = 1, halts = false, failures = [] } = options;
  checkCount("explore", "runs", runs);
  checkSwitch("explore", "halts", halts);
  const targets = { halts, effects: namesOf(failures) };
  const settings = settingsOf(options);
  return run(function* exploring(): Operation<void> {
    const budget = { runs, used: 0 };
    const search = new Search(
      operation,
      { seed, ...settings },
      targets,
      budget,
    );
    const found = yield* search.find();
    if (found) throw errorFor(found, runs, search.findings);
    for (const warning of warningsFor(search.findings, runs)) {
      console.warn(warning);
    }
  });
}

function namesOf(failures: Required<ExploreOptions>["failures"]): string[] {
  const rule = "failures must be an array of effects from createEffect()";
  if (!Array.isArray(failures)) throw refusal("explore", rule, failures);
  return Array.from(failures, (effect) => {
    if (typeof effect?.handlers === "function") return effect.name;
    throw refusal("explore", rule, effect);
  });
}

/** The options that were given and that hold for every run, and so for its replay. */
function settingsOf(options: TestOptions): TestOptions {
  const { latency, maxHold, deadlockAfter } = options;
  return Object.fromEntries(
    Object.entries({ latency: latency || undefined, maxHold, deadlockAfter })
      .filter(([, value]) => value !== undefined),
  );
}
