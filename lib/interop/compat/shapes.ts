/**
 * Effection's operations, tasks and futures are made of closures, so their methods
 * work on any object or on none. Ours read `this`. These functions bind them.
 *
 * @module
 */
import type { Future, Operation, Task } from "../../../mod.ts";
import { primitive } from "../../base/mod.ts";
import { rememberTeardown } from "../../kernel/mod.ts";

/** The same operation, with a `[Symbol.iterator]` that another object can borrow. */
export function borrowable<O extends Operation<unknown, unknown>>(
  operation: O,
): O {
  const start = operation[Symbol.iterator];
  // Some operations are shared, and are bound already. A bound function has no prototype.
  if (start.prototype || !Object.hasOwn(operation, Symbol.iterator)) {
    operation[Symbol.iterator] = start.bind(operation);
  }
  return operation;
}

/** A function like `make`, whose operations are borrowable. */
export function lending<
  Make extends (...args: never[]) => Operation<unknown, unknown>,
>(make: Make): Make {
  return ((...args) => borrowable(make(...args))) as Make;
}

/** The same future, with methods that work detached. */
export function detachableFuture<F extends Future<unknown>>(future: F): F {
  if (Object.hasOwn(future, "then")) return future;
  future.then = future.then.bind(future);
  future.catch = future.catch.bind(future);
  future.finally = future.finally.bind(future);
  return borrowable(future);
}

/** The same task, with methods that work detached, and a `halt` that reports a failed teardown every time. */
export function detachable<T>(task: Task<T>): Task<T> {
  const { halt, [Symbol.asyncDispose]: dispose } = task;
  task.halt = () => detachableFuture(halt.call(task));
  task[Symbol.asyncDispose] = dispose.bind(task);
  rememberTeardown(task);
  return detachableFuture(task);
}

/** An operation that passes the result of another through `convert`. */
export function converted<From, To>(
  operation: Operation<From>,
  convert: (value: From) => To,
): Operation<To> {
  return borrowable(primitive(runAndConvert<From, To>, operation, convert));
}

function* runAndConvert<From, To>(
  operation: Operation<From>,
  convert: (value: From) => To,
): Generator<unknown, To> {
  return convert(yield* operation);
}
