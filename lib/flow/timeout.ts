import {
  type AnyOperation,
  checkBody,
  checkDuration,
  nameError,
  type Operation,
  PortableError,
  primitivesOf,
  type Requirements,
  type Run,
} from "../base/mod.ts";
import { type Clock, currentClock } from "../kernel/mod.ts";
import { scoped } from "../operations/mod.ts";
import { CutShort, type Firable, type Trigger } from "./cut-short.ts";

const timing = /* @__PURE__ */ primitivesOf(startTimed);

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
 * `duration` milliseconds on the scope's clock. An operation that ended in time
 * keeps its outcome, however long its `ensure` callbacks and resources take to
 * close. A `finally` block is part of the operation, and can be halted.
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
  return timing(duration, operation);
}

function startTimed<T>(duration: number, body: () => AnyOperation<T>): Run<T> {
  return new CutShort(body, new Deadline(duration));
}

class Deadline implements Trigger {
  readonly clock: Clock = currentClock();
  readonly duration: number;
  readonly due: number;
  /** The clock's handle, while `isSet`. */
  timer: unknown = undefined;
  isSet = false;

  constructor(duration: number) {
    this.duration = duration;
    this.due = this.now() + duration;
  }

  get name(): string {
    return "timeout";
  }

  get isDeadline(): true {
    return true;
  }

  /** A durable clock writes to its journal once it has been read, so it is left unread. */
  now(): number {
    return this.clock.isNeverEarly ? 0 : this.clock.now();
  }

  arm(cut: Firable): void {
    const now = this.now();
    const remaining = Math.max(this.due - now, 0);
    this.timer = this.clock.setTimer(
      () => this.ring(cut),
      remaining,
      false,
      now,
    );
    this.isSet = true;
  }

  ring(cut: Firable): void {
    this.isSet = false;
    // A host's timer may fire early.
    if (!this.clock.isNeverEarly && this.now() < this.due) this.arm(cut);
    else cut.fire();
  }

  disarm(): void {
    if (this.isSet) this.clock.clearTimer(this.timer);
  }

  reason(): unknown {
    return new TimeoutError(this.duration);
  }
}
