/**
 * A step with no server behind it, as in a test. The workflow sees what it would
 * see on a server: a copy of the result, and a plain `TerminalError` for a failure.
 *
 * @module
 */
import { type RunOptions, serde, TerminalError } from "@restatedev/restate-sdk";
import type { AnyOperation } from "../../base/mod.ts";
import { giveWay } from "../../operations/give-way.ts";
import { now, sleep } from "../../operations/mod.ts";
import { wrap } from "./terminal.ts";

type Duration = NonNullable<RunOptions<unknown>["maxRetryDuration"]>;

export function* runInPlace<T>(
  work: () => AnyOperation<T>,
  options: RunOptions<T>,
): Generator<unknown, T> {
  // On a server every step is a wait, so the other members of a race start too.
  yield* giveWay;
  const value = yield* withRetries(work, options);
  const { serde: codec = serde.json } = options;
  return codec.deserialize(codec.serialize(value)) as T;
}

function* withRetries<T>(
  work: () => AnyOperation<T>,
  options: RunOptions<T>,
): Generator<unknown, T> {
  // The defaults are the SDK's.
  const {
    maxRetryAttempts = Infinity,
    maxRetryDuration = Infinity,
    initialRetryInterval = 50,
    maxRetryInterval = 10_000,
    retryIntervalFactor = 2,
  } = options;
  const deadline = (yield* now()) + toMilliseconds(maxRetryDuration);
  for (let attempt = 1;; attempt++) {
    try {
      return yield* work();
    } catch (error) {
      if (error instanceof TerminalError) throw asRecorded(error);
      // A server would retry for ever, and a test is better off seeing the error.
      if (maxRetryAttempts === Infinity && deadline === Infinity) throw error;
      if (attempt >= maxRetryAttempts || (yield* now()) >= deadline) {
        throw wrap(error);
      }
    }
    yield* sleep(Math.min(
      toMilliseconds(initialRetryInterval) *
        retryIntervalFactor ** (attempt - 1),
      toMilliseconds(maxRetryInterval),
    ));
  }
}

/** The journal keeps an error's message, code and metadata, and not its class. */
function asRecorded(error: TerminalError): TerminalError {
  if (error.constructor === TerminalError) return error;
  const { message, code: errorCode, metadata } = error;
  const recorded = new TerminalError(message, { errorCode, metadata });
  recorded.cause = error;
  return recorded;
}

function toMilliseconds(duration: Duration): number {
  if (typeof duration === "number") return duration;
  const { days = 0, hours = 0, minutes = 0, seconds = 0 } = duration;
  return (((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1000 +
    (duration.milliseconds ?? 0);
}
