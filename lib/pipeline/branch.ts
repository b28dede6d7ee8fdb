import type { Operation } from "../base/mod.ts";
import { type WithResolvers, withResolvers } from "../operations/mod.ts";
import { Job } from "./job.ts";
import { type Owner, withOwner } from "./owner.ts";
import { DONE, PENDING, type Reader, type Stage, type Wake } from "./reader.ts";

/**
 * Some stages in a scope of their own, which can close before the rest of the
 * pipeline does. The end or failure is reported only once that scope has closed.
 */
export class Branch<T> {
  readonly #job: Job<void> = new Job();
  readonly #leave: WithResolvers<void> = withResolvers("pipeline");
  #owner: Owner | undefined = undefined;
  #reader: Reader<T> | undefined = undefined;
  #closing = false;

  /** A subscriber waits for the sources of a branch to subscribe, unless it is `inner`: made for an item. */
  constructor(parent: Owner, wake: Wake, stage: Stage<T>, inner = false) {
    const finishSetup = inner ? undefined : parent.beginSetup();
    const body = (owner: Owner): Operation<void> => {
      this.#owner = owner;
      try {
        const reader = stage(owner, wake);
        if (!this.#closing) this.#reader = reader;
      } finally {
        finishSetup?.();
      }
      wake();
      return this.#leave.operation;
    };
    const setup = inner ? undefined : parent.setup;
    this.#job.startSource(parent, withOwner(body, parent, setup), wake);
  }

  readonly read: Reader<T> = () => {
    if (this.#reader && !this.#owner!.stopped) {
      try {
        const answer = this.#reader();
        if (answer !== DONE) return answer;
      } catch (error) {
        this.#owner!.hold(error);
      }
      this.close();
    }
    if (!this.#job.ended) return PENDING;
    this.#job.result();
    return DONE;
  };

  /** Starts to close the branch. `read` says when that has finished. */
  close(): void {
    this.#closing = true;
    this.#reader = undefined;
    this.#owner?.stop();
    this.#leave.resolve();
  }
}

/** For a stage that may end before its sources do: closes them before it reports the end. */
export function closingAtEnd<T>(stage: Stage<T>): Stage<T> {
  return (owner, wake) => new Branch(owner, wake, stage).read;
}
