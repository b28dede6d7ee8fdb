import { own } from "./errors.ts";
import { GeneratorRun, isGeneratorFunction } from "./generator.ts";
import type { Run } from "./operation.ts";
import type { Operation } from "./types.ts";

/** Operations of any requirements, as the kernel takes them. */
export type AnyOperation<T = unknown> = Operation<T, unknown>;

/** What checks read from a value that may be anything. */
interface Suspect {
  then?: unknown;
  [Symbol.iterator]?: unknown;
  [Symbol.toStringTag]?: string;
  [STARTED]?: true;
}

const STARTED = Symbol.for("@espalier/core.started");

/** A value as an error message shows it. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (Object(value) !== value) return String(value);
  if (typeof value === "function") return "a function";
  if (isOperation(value)) return "an operation";
  return isThenable(value) ? "a promise" : {}.toString.call(value);
}

/** The error for a bad argument: the action, the rule and the value. */
export function refusal(action: string, rule: string, value: unknown): Error {
  return own(
    new TypeError(`Cannot ${action}: ${rule}, received ${show(value)}`),
  );
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Suspect | undefined)?.then === "function";
}

/**
 * Tells operations from built-in iterables, which are data. An iterable of the
 * user's own looks the same as an operation, and is taken for one.
 */
export function isOperation(value: unknown): value is AnyOperation {
  if (typeof value !== "object" || value === null) return false;
  const tag = (value as Suspect)[Symbol.toStringTag];
  if (tag === "Generator" || tag === "Operation") return true;
  const iterate = (value as Suspect)[Symbol.iterator];
  if (typeof iterate !== "function") return false;
  // A generator compiled down to ES5 is tagged "Iterator" on some hosts.
  if (tag && tag !== "Iterator") return isThenable(value);
  return !Array.isArray(value) && (
    iterate.prototype !== undefined || iterate.name.startsWith("bound") ||
    !String(iterate).includes("[native code]")
  );
}

export function checkFunction(action: string, value: unknown): void {
  if (typeof value !== "function") {
    throw refusal(
      action,
      isOperation(value)
        ? "pass () => operation and not the operation itself"
        : "expected a function",
      value,
    );
  }
}

/** Whether a function was declared `async`, as a generator or not. */
export function isAsyncFunction(fn: unknown): boolean {
  return (fn as Suspect)[Symbol.toStringTag]?.[0] === "A";
}

/** Checks a function that should return an operation, without calling it. */
export function checkBody(action: string, body: unknown): void {
  checkFunction(action, body);
  if (isAsyncFunction(body)) {
    throw new TypeError(
      `Cannot ${action} an async function: write function* with yield*, or wrap it in call()`,
    );
  }
}

export function checkOperation(action: string, value: unknown): void {
  if (isOperation(value)) return;
  throw refusal(
    action,
    `expected an operation (${
      isThenable(value)
        ? "wrap a promise in until()"
        : "call a generator function to get one"
    })`,
    value,
  );
}

/** Checks a number of milliseconds. A negative one is a deadline that has passed, and is allowed. */
export function checkDuration(action: string, duration: unknown): void {
  if (typeof duration !== "number" || Number.isNaN(duration)) {
    throw refusal(
      action,
      "duration must be a number of milliseconds",
      duration,
    );
  }
}

/** Starts a run of what is known to be an operation. */
export function iterate<T>(operation: AnyOperation<T>): Run<T> {
  const run = operation[Symbol.iterator]();
  return run as unknown === operation ? claim(run) : run;
}

/** An operation that is its own iterator works once. A finished generator looks like one that returns at once, so only a mark can tell. */
function claim<T>(run: Run<T>): Run<T> {
  if ((run as Suspect)[STARTED]) {
    throw own(
      new TypeError(
        "Cannot run a generator that was already used: call its function again for a new one",
      ),
    );
  }
  (run as Suspect)[STARTED] = true;
  return run;
}

/** Starts a run of what `body` returned. */
export function iterateResult<T>(
  body: unknown,
  operation: AnyOperation<T>,
): Run<T> {
  // Straight from a generator function it is new, and nobody else has it.
  if (isGeneratorFunction(body)) return new GeneratorRun(operation);
  const tag = (operation as Suspect | undefined)?.[Symbol.toStringTag];
  if (tag === "Generator") return claim(operation as unknown as Run<T>);
  if (tag !== "Operation") {
    checkOperation("run what a function returned", operation);
  }
  return iterate(operation);
}

/** Calls `body` and starts a run of its operation. */
export function iterateBody<T>(body: () => AnyOperation<T>): Run<T> {
  return iterateResult(body, body());
}
