import type { Operation, Task } from "../../../mod.ts";
import { primitive } from "../../base/mod.ts";

/** The same task, with methods that work detached, as Effection's do. */
export function detachable<T>(task: Task<T>): Task<T> {
  task.halt = task.halt.bind(task);
  task.then = task.then.bind(task);
  task.catch = task.catch.bind(task);
  task.finally = task.finally.bind(task);
  return task;
}

/** An operation that passes the result of another through `convert`. */
export function converted<From, To>(
  operation: Operation<From>,
  convert: (value: From) => To,
): Operation<To> {
  return primitive(runAndConvert<From, To>, operation, convert);
}

function* runAndConvert<From, To>(
  operation: Operation<From>,
  convert: (value: From) => To,
): Generator<unknown, To> {
  return convert(yield* operation);
}
