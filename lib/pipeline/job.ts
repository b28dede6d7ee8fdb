import {
  isOperation,
  isThenable,
  nothing,
  type Operation,
  type Task,
} from "../base/mod.ts";
import { call } from "../operations/mod.ts";
import type { Owner } from "./owner.ts";

/** An operation or a promise whose outcome a reader can ask for without waiting. */
export class Job<T> {
  ended = false;
  failed = false;
  #outcome: unknown = undefined;
  #task: Task<void> | undefined = undefined;
  /** Set while the job waits for a promise. It ends the waiting. */
  giveUp: (() => void) | undefined = undefined;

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
    this.giveUp?.();
    this.giveUp = undefined;
    owner.active.delete(this);
    if (task) new Job().startSource(owner, call(() => task.halt()), nothing);
  }

  /** Halts the job as its owner closes. An error in its cleanup fails the owner's scope. */
  stop(): void {
    this.#task?.halt();
  }
}

/** Whether a callback's result has to be run or awaited. */
export function takesTime(result: unknown): boolean {
  return typeof result === "object" && result !== null &&
    (isThenable(result) || isOperation(result));
}
