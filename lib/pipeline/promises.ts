import { Fifo, isOperation, nothing, type Operation } from "../base/mod.ts";
import { action, call, lift } from "../operations/mod.ts";
import { Job } from "./job.ts";
import type { Owner } from "./owner.ts";

/**
 * The promises of one stage. A promise has nothing to halt, so one task waits for
 * them all. That task holds a virtual clock still, as `until` does, and lets the
 * scheduler see an endless run of promises as a loop.
 */
export class Promises {
  readonly #owner: Owner;
  readonly #settled: Fifo<() => void> = new Fifo();
  /** Those that are neither delivered nor given up. */
  #awaited = 0;
  #running = false;
  /** Ends the task's wait. */
  #resume: (() => void) | undefined = undefined;

  constructor(owner: Owner) {
    this.#owner = owner;
  }

  /** Runs or awaits a callback's result as `job`, as `call` would. */
  follow<T>(job: Job<T>, result: unknown, onEnd: () => void): void {
    // A thenable may do its work in `then`, as Restate's do, so the kernel is left to call that.
    if (!(result instanceof Promise) || isOperation(result)) {
      job.start(this.#owner, call(() => result) as Operation<T>, onEnd);
      return;
    }
    const settle = (outcome: unknown, failed: boolean): void => {
      this.#settled.push(() => {
        if (!job.giveUp) return;
        job.giveUp = undefined;
        this.#awaited--;
        if (failed) job.fail(this.#owner, outcome);
        else job.succeed(outcome as T);
        onEnd();
      });
      if (this.#settled.size > 1) return;
      // Promises often settle together, and a microtask later one step delivers them all.
      if (this.#awaited > 1) Promise.resolve().then(this.#notify);
      else this.#notify();
    };
    Promise.resolve(result).then(
      (value) => settle(value, false),
      (error) => settle(error, true),
    );
    job.giveUp = this.#giveUp;
    this.#awaited++;
    if (this.#running) return;
    this.#running = true;
    new Job().start(this.#owner, this.#deliver(), nothing);
  }

  readonly #notify = (): void => this.#resume?.();

  readonly #giveUp = (): void => {
    if (--this.#awaited === 0) this.#notify();
  };

  *#deliver(): Operation<void> {
    const settled = this.#settled;
    const news = action<void>((resolve) => {
      if (settled.size > 0 || this.#awaited === 0) resolve();
      else this.#resume = resolve;
      return () => this.#resume = undefined;
    }, "promise");
    const giveWay = lift(nothing)();
    do {
      yield* news;
      while (settled.size > 0) settled.shift()();
      // The consumer often asks for another promise at once, which then needs no new task.
      if (this.#awaited === 0) yield* giveWay;
    } while (this.#awaited > 0);
    this.#running = false;
  }
}
