import {
  type AnyOperation,
  checkBody,
  type Operation,
  type Satisfied,
  type Task,
} from "../base/mod.ts";
import { rootFrame } from "../kernel/mod.ts";
import { run } from "../operations/mod.ts";
import {
  checkFaults,
  checkOptions,
  hasFaults,
  type Performance,
  type Replay,
  replayCall,
  type TestOptions,
} from "./options.ts";
import { startTest } from "./start-test.ts";
import { runTrial } from "./trial.ts";

/**
 * Repeats a run into which `explore` put a halt or a failure, given the `replay`
 * of its error. It fails as that run did. Once the operation is mended, the halt
 * or the failure alone is no error, and the result is then `undefined`.
 *
 * @example
 * ```ts
 * import { sleep } from "@espalier/core";
 * import { runTest } from "@espalier/core/testing";
 *
 * await runTest(() => sleep(1000), { seed: 1, haltAt: 1 });
 * ```
 */
export function runTest<T, R = never>(
  operation: (() => Operation<T, R>) & Satisfied<R>,
  replay: Replay & ({ haltAt: number } | { failAt: Performance }),
): Task<T | undefined>;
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
  options?: TestOptions,
): Task<T>;
export function runTest(
  operation: () => AnyOperation,
  options: Replay = {},
): Task<unknown> {
  checkBody("test", operation);
  checkOptions("test", options);
  checkFaults("test", options);
  if (!hasFaults(options)) return startTest(rootFrame(), operation, options);
  return run(function* replaying(): Operation<unknown> {
    const { failure, value, missed } = yield* runTrial(operation, options);
    if (missed) {
      console.warn(
        `${
          replayCall(options)
        } ended before the place of its halt or failure. The operation has changed, or does not repeat under its seed.`,
      );
    }
    if (failure) throw failure.cause;
    return value;
  });
}
