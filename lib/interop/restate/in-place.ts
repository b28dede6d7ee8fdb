/**
 * A step with no server behind it, as in a test. The workflow sees what it would
 * see on a server: a copy of the result, and a plain `TerminalError` for a failure.
 *
 * @module
 */
import { serde, TerminalError } from "@restatedev/restate-sdk";
import { type AnyOperation, printable } from "../../base/mod.ts";
import { giveWay } from "../../operations/give-way.ts";
import { now, sleep } from "../../operations/mod.ts";
import { serialize, type StepOptions } from "./options.ts";
import { messageOf, wrap } from "./terminal.ts";

/** The step's name is that of `work`. */
export function* runInPlace(
  work: () => AnyOperation,
  options: StepOptions,
): Generator<unknown, unknown> {
  // On a server every step is a wait, so the other members of a race start too.
  yield* giveWay;
  const value = yield* withRetries(work, options);
  const { serde: codec = serde.json } = options;
  return codec.deserialize(serialize(work.name, codec, value));
}

function* withRetries(
  work: () => AnyOperation,
  options: StepOptions,
): Generator<unknown, unknown> {
  // The defaults are the SDK's.
  const {
    maxRetryAttempts = Infinity,
    maxRetryDuration = Infinity,
    initialRetryInterval = 50,
    maxRetryInterval = 10_000,
    retryIntervalFactor = 2,
  } = options;
  const deadline = (yield* now()) + maxRetryDuration;
  for (let attempt = 1;; attempt++) {
    try {
      return yield* work();
    } catch (error) {
      if (error instanceof TerminalError) throw asRecorded(error);
      if (maxRetryAttempts === Infinity && deadline === Infinity) {
        warnOfRetries(work.name, error);
        throw error;
      }
      if (attempt >= maxRetryAttempts || (yield* now()) >= deadline) {
        throw wrap(error);
      }
    }
    yield* sleep(Math.min(
      initialRetryInterval *
        retryIntervalFactor ** (attempt - 1),
      maxRetryInterval,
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

const MOST_WARNINGS = 20;
/** The names of steps, so that a search of a thousand runs says it once. */
const warned = /* @__PURE__ */ new Set<string>();

/** A server would retry for ever. A test is better off seeing the error, but must not take its `catch` for one that works. */
function warnOfRetries(name: string, error: unknown): void {
  if (warned.has(name) || warned.size >= MOST_WARNINGS) return;
  warned.add(name);
  console.warn(printable(
    `The step ${name} threw "${
      messageOf(error)
    }". Restate would run it again, and no catch or retry around it would see the error. To make it final, throw a TerminalError or set maxRetryAttempts.`,
  ));
}
