import {
  type AnyOperation,
  checkBody,
  type Operation,
  type Satisfied,
  type Task,
} from "../base/mod.ts";
import {
  CLOCK,
  type FrameRef,
  rootFrame,
  runTask,
  shuffleOrder,
} from "../kernel/mod.ts";
import { RANDOM } from "../operations/random.ts";
import { Driver } from "./driver.ts";
import { checkOptions, type TestOptions } from "./options.ts";
import { seededRandom } from "./random.ts";
import { VirtualClock } from "./virtual-clock.ts";

// Each use of the seed has its own stream, so that one more task changes no jitter.
const TASKS = 1;
const TIMERS = 2;
const JITTER = 3;

/**
 * Like `run`, on a virtual clock that starts at 0 and jumps to the next timer
 * whenever every task is waiting. A wait on a promise or callback holds it
 * still. No global is patched, so tests can run side by side.
 *
 * If every task waits on the library's own primitives and no timer is due, the
 * test is torn down and fails with "deadlock" and the task tree.
 *
 * @example
 * ```ts
 * import { now, sleep } from "@espalier/core";
 * import { runTest } from "@espalier/core/testing";
 *
 * const time = await runTest(function* () {
 *   yield* sleep(3_600_000);
 *   return yield* now();
 * });
 * console.log(time); // 3600000, at once
 * ```
 */
export function runTest<T, R = never>(
  operation: (() => Operation<T, R>) & Satisfied<R>,
  options: TestOptions = {},
): Task<T> {
  checkBody("test", operation);
  checkOptions("test", options);
  return startTest(rootFrame(), operation, options);
}

/** Starts a task on a virtual clock of its own. */
export function startTest<T>(
  parent: FrameRef,
  body: () => AnyOperation<T>,
  options: TestOptions,
): Task<T> {
  const { seed } = options;
  const seeded = seed !== undefined;
  return runTask(parent, parent.ownEnv(), body, (fiber) => {
    const clock = new VirtualClock(
      seeded ? seededRandom(seed, TIMERS) : undefined,
    );
    if (seeded) shuffleOrder(fiber, seededRandom(seed, TASKS));
    fiber.ownEnv().set(CLOCK, clock);
    fiber.ownEnv().set(RANDOM, seededRandom(seed ?? 0, JITTER));
    new Driver(fiber, clock, options);
  });
}
