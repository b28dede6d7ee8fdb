import { type RunOptions, TerminalError } from "@restatedev/restate-sdk";
import type { Task } from "../../base/mod.ts";
import type { FullContext } from "./sdk.ts";
import { turn } from "./turn.ts";

/**
 * The steps that one attempt is running for real.
 *
 * Restate retries a step by ending the attempt, and then the results of the other
 * running steps cannot be recorded. They would run again, and the first run could
 * overtake its own compensation. So a failure that may be retried is kept from the
 * SDK until the others have finished, and no step starts meanwhile.
 */
export class RunningSteps {
  readonly #ctx: FullContext;
  readonly #tasks = new Set<Task<unknown>>();
  /** Resolves once the SDK has dealt with the latest failure that was kept back. */
  #failing: Promise<void> | undefined = undefined;

  constructor(ctx: FullContext) {
    this.#ctx = ctx;
  }

  /** The action to give to `ctx.run`. */
  async perform<T>(start: () => Task<T>, options: RunOptions<T>): Promise<T> {
    while (this.#failing) await this.#failing;
    if (!this.#ctx.isProcessing()) throw attemptEnded();
    const task = start();
    this.#tasks.add(task);
    try {
      return await task.finally(() => this.#tasks.delete(task));
    } catch (error) {
      const isFinal = error instanceof TerminalError ||
        options.maxRetryAttempts === 1;
      if (!isFinal && this.#tasks.size > 0) await this.#letOthersFinish();
      throw error;
    }
  }

  /** Nothing that they return can be recorded any more. */
  haltAll(): void {
    for (const task of this.#tasks) task.halt().catch(console.error);
  }

  #letOthersFinish(): Promise<void> {
    const finished = Promise.allSettled(this.#tasks).then(turn);
    const failing = finished.then(turn).then(() => {
      if (this.#failing === failing) this.#failing = undefined;
    });
    this.#failing = failing;
    return finished;
  }
}

export function attemptEnded(): Error {
  return new Error(
    "This attempt has ended, and Restate will go on from the journal",
  );
}
