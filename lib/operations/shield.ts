import {
  Answer,
  type AnyOperation,
  checkBody,
  checkFunction,
  isOperation,
  isThenable,
  iterate,
  iterateBody,
  type Operation,
  primitive,
  type Requirements,
  type Run,
} from "../base/mod.ts";
import { currentFrame, shielded, suspension } from "../kernel/mod.ts";
import { type Called, type CallNeeds, follow, type Returning } from "./call.ts";
import { awaitCleanup } from "./ensure.ts";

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
  open: () => Returning<Opened>,
  close: (value: Called<Opened>) => Returning<Closed>,
): Operation<Called<Opened>, CallNeeds<Opened> | CallNeeds<Closed>> {
  checkFunction("acquire", open);
  checkFunction("acquire", close);
  return primitive(startAcquire<Called<Opened>>, open, close);
}

type Close<T> = (value: T) => unknown;

function startAcquire<T>(open: () => unknown, close: Close<T>): Run<T> {
  const frame = currentFrame();
  // A task that has halted itself opens nothing more.
  if (frame.isDue()) return suspension;
  const opened = open();
  if (isOperation(opened) || isThenable(opened) || frame.isDue()) {
    return shielded(finishOpening(opened, close));
  }
  frame.defer(release<T>, close, opened as T);
  return new Answer(opened as T);
}

function* finishOpening<T>(
  opening: unknown,
  close: Close<T>,
): Generator<unknown, T> {
  const value = (yield* primitive(follow, opening)) as T;
  currentFrame().defer(release<T>, close, value);
  return value;
}

function release<T>(close: Close<T>, value: T): Run {
  return awaitCleanup(close(value));
}
