import {
  Answer,
  checkDuration,
  type Operation,
  primitive,
  type Run,
} from "../base/mod.ts";
import {
  type Clock,
  currentClock,
  startWait,
  type WaitKind,
  waitKind,
} from "../kernel/mod.ts";

/**
 * Waits for some milliseconds on the scope's clock. Any length works, `Infinity`
 * included, and a negative one counts as 0.
 *
 * @throws {TypeError} If `duration` is `NaN` or not a number.
 *
 * @example
 * ```ts
 * import { run, sleep } from "@espalier/core";
 *
 * await run(() => sleep(5));
 * ```
 */
export function sleep(duration: number): Operation<void> {
  checkDuration("sleep", duration);
  return primitive(startSleep, Math.max(duration, 0));
}

const timer: WaitKind<void, number, { clock: Clock; timer: unknown }> =
  /* @__PURE__ */ waitKind({
    describe: (wait) => `sleep(${wait.subject})`,
    begin(wait): void {
      const clock = currentClock();
      const timer = clock.setTimer(() => wait.resolve(), wait.subject, true);
      wait.handle = { clock, timer };
    },
    end(wait): void {
      if (!wait.isOver()) wait.handle!.clock.clearTimer(wait.handle!.timer);
    },
  });

function startSleep(duration: number): Run<void> {
  return startWait(timer, duration);
}

/**
 * Reads the scope's monotonic clock, in milliseconds. Only differences between
 * readings have a meaning.
 *
 * @example
 * ```ts
 * import { now, run, sleep } from "@espalier/core";
 *
 * await run(function* () {
 *   const start = yield* now();
 *   yield* sleep(5);
 *   console.log(`slept for ${(yield* now()) - start} ms`);
 * });
 * ```
 */
export function now(): Operation<number> {
  return primitive(readClock);
}

function readClock(): Run<number> {
  return new Answer(currentClock().now());
}
