import {
  type RunOptions,
  type Serde,
  TerminalError,
} from "@restatedev/restate-sdk";
import { refusal } from "../../base/mod.ts";
import { messageOf } from "./terminal.ts";

/** The options of `ctx.run`, with each duration in milliseconds and no limit infinite. */
export interface StepOptions {
  serde?: Serde<unknown>;
  maxRetryAttempts?: number;
  maxRetryDuration?: number;
  initialRetryInterval?: number;
  maxRetryInterval?: number;
  retryIntervalFactor?: number;
}

type Duration = NonNullable<RunOptions<unknown>["maxRetryDuration"]>;

const ACTION = "make a step";

/** A number that the SDK's core cannot take would end the process. Options that are unknown here are left to the SDK. */
export function checkOptions(options: RunOptions<unknown>): StepOptions {
  if (Object(options) !== options) {
    throw refusal(ACTION, "options must be an object", options);
  }
  const { maxRetryAttempts: attempts, retryIntervalFactor: factor } = options;
  if (attempts !== undefined && attempts !== Infinity) {
    if (!Number.isInteger(attempts) || attempts < 1 || attempts >= 2 ** 32) {
      const rule = "maxRetryAttempts must be a whole number, 1 or more";
      throw refusal(ACTION, rule, attempts);
    }
  }
  if (factor !== undefined && !(Number.isFinite(factor) && factor > 0)) {
    throw refusal(ACTION, "retryIntervalFactor must be more than 0", factor);
  }
  return {
    ...options,
    maxRetryAttempts: attempts === Infinity ? undefined : attempts,
    maxRetryDuration: options.maxRetryDuration === Infinity
      ? undefined
      : milliseconds("maxRetryDuration", options.maxRetryDuration),
    initialRetryInterval: milliseconds(
      "initialRetryInterval",
      options.initialRetryInterval,
    ),
    maxRetryInterval: milliseconds(
      "maxRetryInterval",
      options.maxRetryInterval,
    ),
  };
}

function milliseconds(name: string, duration?: Duration): number | undefined {
  if (duration === undefined) return;
  const { days = 0, hours = 0, minutes = 0, seconds = 0, milliseconds = 0 } =
    Object(duration);
  const length = Object(duration) === duration
    ? (((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1000 +
      milliseconds
    : duration;
  if (typeof length === "number" && length >= 0 && length < 2 ** 53) {
    return length;
  }
  throw refusal(ACTION, `${name} must be a finite duration, 0 or more`, length);
}

/** The bytes that the journal would hold. Running the step again would not help, so a failure is terminal. */
export function serialize(
  name: string,
  serde: Serde<unknown>,
  result: unknown,
): Uint8Array {
  try {
    return serde.serialize(result);
  } catch (error) {
    throw new TerminalError(
      `Cannot record the result of the step ${name}: ${messageOf(error)}`,
    );
  }
}
