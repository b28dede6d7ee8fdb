import {
  isOperation,
  isThenable,
  type Operation,
  type Task,
} from "../base/mod.ts";
import { action, call } from "../operations/mod.ts";
import type { Owner } from "./owner.ts";

/** An operation or a promise whose outcome a reader can ask for without waiting. */
export class Job<T> {
  ended = false;
  failed = false;
  #outcome: unknown = undefined;
  #task: Task<void> | undefined = undefined;
  /** Set while the job waits for a promise. */
  #promises: Promises | undefined = undefined;

  /** `operation` must be a boundary if it starts anything. `onEnd` may be called before this returns. */
  start(owner: Owner, operation: Operation<T>, onEnd: () => void): this {
    owner.active.add(this);
    this.startSource(owner, operation, onEnd);
    return this;
  }

  /** Starts a job that other jobs may depend on, so the owner closes it in its turn and not at once. */
  startSource(owner: Owner, operation: Operation<T>, onEnd: () => void): void {
    this.#task = owner.scope.run(() => this.#run(owner, operation, onEnd));
  }

  /** Runs or awaits a callback's result, as `call` does. A promise has nothing to halt, so it gets no task. */
  follow(promises: Promises, result: unknown, onEnd: () => void): this {
    const { owner } = promises;
    if (isOperation(result)) {
      return this.start(owner, call(() => result) as Operation<T>, onEnd);
    }
    const settle = (outcome: unknown, failed: boolean): void => {
      if (!this.#promises || owner.stopped) return;
      this.#promises = undefined;
      if (failed) this.fail(owner, outcome);
      else this.succeed(outcome as T);
      onEnd();
      // Last, since `onEnd` often leads to the next promise, which can then share the wait.
      promises.remove();
    };
    this.#promises = promises;
    promises.add();
    Promise.resolve(result).then(
      (value) => settle(value, false),
      (error) => settle(error, true),
    );
    return this;
  }

  *#run(
    owner: Owner,
    operation: Operation<T>,
    onEnd: () => void,
  ): Operation<void> {
    try {
      this.succeed(yield* operation);
    } catch (error) {
      this.fail(owner, error);
    }
    owner.active.delete(this);
    onEnd();
  }

  succeed(value: T): void {
    this.ended = true;
    this.#outcome = value;
  }

  fail(owner: Owner, error: unknown): void {
    this.ended = this.failed = true;
    this.#outcome = error;
    owner.hold(error);
  }

  /** The value of a job that has ended, or its error, thrown. */
  result(): T {
    if (this.failed) throw this.#outcome;
    return this.#outcome as T;
  }

  /** Halts the job, which then never ends. An error in its cleanup is held like any other failure. */
  halt(owner: Owner): void {
    const task = this.#task;
    this.#promises?.remove();
    this.#promises = undefined;
    owner.active.delete(this);
    if (task) new Job().startSource(owner, call(() => task.halt()), ignore);
  }

  /** Halts the job as its owner closes. An error in its cleanup fails the owner's scope. */
  stop(): void {
    this.#task?.halt();
  }
}

function ignore(): void {}

/**
 * Counts the promises that a stage is waiting for. While there are any, one task
 * waits in an `action`, so that a virtual clock stands still, as it does for `until`.
 */
export class Promises {
  readonly owner: Owner;
  #count = 0;
  #release: (() => void) | undefined = undefined;

  constructor(owner: Owner) {
    this.owner = owner;
  }

  add(): void {
    if (this.#count++ > 0) return;
    const wait = action<void>((resolve) => {
      // On a very deep stack a task starts late.
      this.#release?.();
      this.#release = resolve;
      if (this.#count === 0) resolve();
    }, "promise");
    new Job().start(this.owner, wait, ignore);
  }

  remove(): void {
    if (--this.#count === 0) this.#release?.();
  }
}

/** Whether a callback's result has to be run or awaited. */
export function takesTime(result: unknown): boolean {
  return typeof result === "object" && result !== null &&
    (isThenable(result) || isOperation(result));
}
