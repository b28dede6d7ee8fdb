import { TerminalError } from "@restatedev/restate-sdk";
import { printable, type Task } from "../../base/mod.ts";
import { serialize, type StepOptions } from "./options.ts";
import { type FullContext, serdeOf } from "./sdk.ts";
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
  async perform(
    name: string,
    start: () => Task<unknown>,
    options: StepOptions,
  ): Promise<unknown> {
    while (this.#failing) await this.#failing;
    if (!this.#ctx.isProcessing()) throw attemptEnded();
    const task = start();
    this.#tasks.add(task);
    try {
      const result = await task.finally(() => this.#tasks.delete(task));
      const serde = options.serde ?? serdeOf(this.#ctx);
      if (serde) serialize(name, serde, result);
      return result;
    } catch (error) {
      const isFinal = error instanceof TerminalError ||
        options.maxRetryAttempts === 1;
      if (isFinal || this.#tasks.size === 0) throw error;
      this.#ctx.console.warn(
        `The step ${
          printable(name)
        } has failed. Restate will be told once the other running steps have ended.`,
        error,
      );
      await this.#letOthersFinish();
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
