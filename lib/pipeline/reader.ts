/**
 * How the stages of a pipeline talk to each other.
 *
 * Reading never waits. A stage that has nothing yet answers `PENDING`, and calls
 * `wake` when it is worth asking again. Whatever takes time runs in a job of the
 * pipeline's own scope, so the consumer holds no item while it waits, and halting
 * the consumer cannot lose an item. A chain of plain callbacks is a chain of
 * plain calls.
 *
 * @module
 */
import type { Owner } from "./owner.ts";

export const PENDING: unique symbol = /* @__PURE__ */ Symbol("pending");
export const DONE: unique symbol = /* @__PURE__ */ Symbol("done");

export type NoItem = typeof PENDING | typeof DONE;

/** Gives the next item, or throws the stage's failure. It is not called again after `DONE` or a failure. */
export type Reader<T> = () => T | NoItem;

/** Asks for another read. It may be called at any time, needlessly too, and never reads by itself. */
export type Wake = () => void;

/** Subscribes to a stage and to everything upstream of it, until `owner` closes. */
export type Stage<T> = (owner: Owner, wake: Wake) => Reader<T>;

export function isNoItem(answer: unknown): answer is NoItem {
  // The engine compares values of mixed types slowly, so the type comes first.
  return typeof answer === "symbol" && (answer === PENDING || answer === DONE);
}

/** Few enough that slow callbacks delay a timeout little, and enough that the wait costs little for each item. */
const READS_BETWEEN_WAITS = 16;

/**
 * For a stage that could answer at once for ever: says when to answer `PENDING`
 * anyway. The consumer then waits, and only at a wait can a task be halted.
 */
export class Pacer {
  // A class and not a closure, so that V8 inlines the check into each reader.
  readonly wake: Wake;
  reads = 0;

  constructor(wake: Wake) {
    this.wake = wake;
  }

  mustWait(): boolean {
    if (this.reads++ < READS_BETWEEN_WAITS) return false;
    this.reads = 0;
    this.wake();
    return true;
  }
}
