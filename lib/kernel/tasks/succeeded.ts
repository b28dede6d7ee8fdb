/**
 * `await` takes three microtasks over a thenable, and one over a native promise.
 * But it tells a native promise nothing, and a task must know whether its failure
 * is watched. So only a task that has succeeded already can be a native promise.
 *
 * @module
 */
import {
  type Effect,
  type Future,
  isThenable,
  type Task,
} from "../../base/mod.ts";
import { Fate, INSPECT } from "../waiting/future.ts";
import type { TaskHandle } from "./task.ts";

/** `super(target)` makes `target` the `this` of a subclass, which then defines its fields there. */
class Adopting {
  constructor(target: object) {
    return target;
  }
}

/** A native promise with the members of a task. A subclass of `Promise` is plainer, but adds 40% to `await run(op)`. */
class Succeeded<T> extends Adopting implements Task<T> {
  declare readonly then: Task<T>["then"];
  declare readonly catch: Task<T>["catch"];
  declare readonly finally: Task<T>["finally"];
  declare readonly handle: TaskHandle<T>;
  readonly [Symbol.toStringTag] = "Task";
  readonly [INSPECT] = describe;
  readonly [Symbol.iterator] = join<T>;
  readonly [Symbol.asyncDispose] = dispose;
  readonly halt = halt;

  constructor(handle: TaskHandle<T>) {
    super(Promise.resolve(handle.value));
    this.handle = handle;
  }
}

function describe(this: Succeeded<unknown>): string {
  return this.handle[INSPECT]();
}

function join<T>(this: Succeeded<T>): Iterator<Effect, T, unknown> {
  return this.handle[Symbol.iterator]();
}

function dispose(this: Succeeded<unknown>): Promise<void> {
  return this.handle[Symbol.asyncDispose]();
}

function halt(this: Succeeded<unknown>): Future<void> {
  return this.handle.halt();
}

/** A native promise to stand in for `task`, if that has succeeded, and otherwise `task`. */
export function quickToAwait<T>(task: Task<T>): Task<T> {
  const handle = task as TaskHandle<T>;
  try {
    // A promise would follow a thenable at once, and might reject with nobody watching.
    return handle.state === Fate.Resolved && !isThenable(handle.value)
      ? new Succeeded(handle)
      : task;
  } catch {
    // The result's `then` cannot be read, or a compiler has made the fields above into assignments.
    return task;
  }
}
