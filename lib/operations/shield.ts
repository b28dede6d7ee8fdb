import {
  type AnyOperation,
  checkBody,
  checkFunction,
  isOperation,
  iterate,
  iterateBody,
} from "../kernel/checks.ts";
import { primitive } from "../kernel/operation.ts";
import { shielded } from "../kernel/shield.ts";
import { currentFiber, PARKED } from "../kernel/state.ts";
import type { Operation, Requirements } from "../kernel/types.ts";
import { type Called, type CallNeeds, invoke } from "./call.ts";
import { ensure } from "./ensure.ts";

/** One operation for an argument that is either an operation or a function that returns one. */
export function toOperation<T>(
  action: string,
  source: AnyOperation<T> | (() => AnyOperation<T>),
): Operation<T> {
  if (isOperation(source)) return primitive(iterate<T>, source);
  checkBody(action, source);
  return primitive(iterateBody<T>, source);
}

/**
 * Runs an operation to its end even if the task is halted meanwhile. The halt
 * lands as it ends. It opens no scope.
 *
 * @example
 * ```ts
 * import { run, shield, sleep } from "@espalier/core";
 *
 * const task = run(function* () {
 *   yield* shield(function* () {
 *     yield* sleep(5);
 *     console.log("committed");
 *   });
 *   console.log("never printed");
 * });
 * await task.halt();
 * ```
 */
export function shield<T, R = never>(
  operation: Operation<T, R> | (() => Operation<T, R>),
): Operation<T, Requirements<R>> {
  return primitive(shielded<T>, toOperation("shield", operation));
}

/**
 * Opens something, and closes it when the current scope ends. A halt that comes
 * while it is opening waits for it, so nothing is left open. Both functions may
 * be plain, async or generator functions.
 *
 * @example
 * ```ts
 * import { acquire, run } from "@espalier/core";
 *
 * const connect = () => Promise.resolve({ close: () => console.log("closed") });
 *
 * await run(function* () {
 *   const connection = yield* acquire(connect, (opened) => opened.close());
 * });
 * ```
 */
export function acquire<Opened, Closed = void>(
  open: () => Opened,
  close: (value: Called<Opened>) => Closed,
): Operation<Called<Opened>, CallNeeds<Opened> | CallNeeds<Closed>> {
  checkFunction("acquire", open);
  checkFunction("acquire", close);
  return primitive(startAcquire<Called<Opened>>, open, close);
}

function* startAcquire<T>(
  open: () => unknown,
  close: (value: T) => unknown,
): Generator<unknown, T> {
  // A task that has halted itself opens nothing more.
  if (currentFiber().frame.isDue()) yield PARKED.value;
  return yield* shielded(openAndRegister(open, close));
}

function* openAndRegister<T>(
  open: () => unknown,
  close: (value: T) => unknown,
): Generator<unknown, T> {
  const value = (yield* primitive(invoke, open)) as T;
  yield* ensure(() => close(value));
  return value;
}
