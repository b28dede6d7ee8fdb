import {
  type AnyOperation,
  checkBody,
  checkDuration,
  nameError,
  type Operation,
  PortableError,
  primitive,
  type Requirements,
  type Run,
} from "../base/mod.ts";
import { lift, now, race, scoped, sleep } from "../operations/mod.ts";
import { cutShort } from "./cut-short.ts";
import { sleepUntil } from "./sleep-until.ts";

/**
 * Thrown by {@linkcode timeout} when its time runs out.
 *
 * @example
 * ```ts
 * import { run, suspend, timeout, TimeoutError } from "@espalier/core";
 *
 * await run(() => timeout(5, suspend)).catch((error) => {
 *   if (error instanceof TimeoutError) console.log(error.duration); // 5
 * });
 * ```
 */
export class TimeoutError extends PortableError {
  /** @ignore A field and not a statement, so that bundlers can drop the class. */
  static readonly "~named": void = /* @__PURE__ */ nameError(
    this,
    "TimeoutError",
  );

  /** The milliseconds that were allowed. */
  readonly duration: number;

  /** Makes the error for a limit of `duration` milliseconds. */
  constructor(duration: number) {
    super(`Timed out after ${duration} ms`);
    this.duration = duration;
  }
}

/**
 * Runs an operation as a boundary, and halts it if it has not ended within
 * `duration` milliseconds on the scope's clock. Cleanup is never cut short, and
 * an operation that ended in time keeps its outcome however long that takes.
 * `Infinity` is no limit, and a negative duration counts as 0.
 *
 * @throws {TimeoutError} Once the halted operation has been torn down.
 * @throws {TypeError} At the call, if `duration` is `NaN` or not a number.
 *
 * @example
 * ```ts
 * import { run, sleep, timeout } from "@espalier/core";
 *
 * await run(() => timeout(5, () => sleep(60_000))).catch(console.log);
 * ```
 */
export function timeout<T, R = never>(
  duration: number,
  operation: () => Operation<T, R>,
): Operation<T, Requirements<R>> {
  checkDuration("set a timeout", duration);
  checkBody("set a timeout on", operation);
  if (duration === Infinity) return scoped(operation);
  return primitive(runTimed<T>, duration, operation);
}

function* runTimed<T>(duration: number, body: () => AnyOperation<T>): Run<T> {
  const deadline = (yield* now()) + duration;
  return yield* cutShort(
    body,
    expire(deadline),
    () => new TimeoutError(duration),
  );
}

function* expire(deadline: number): Operation<void> {
  yield* sleepUntil(deadline);
  // Ready tasks go first, since they may be carrying a result that came in time.
  // The timer is for those that never stop being ready.
  yield* race([lift(() => {})(), sleep(0)]);
}
