/**
 * Drives a handler's tasks for as long as one request from Restate lasts.
 *
 * Each round writes what the tasks asked for to the journal, takes one result from
 * it, and lets the tasks run until all are waiting again. Nothing else moves them.
 * The order of these writes is a stored format: a change to it, or to the order in
 * which the kernel runs tasks, breaks the replay of workflows in flight.
 *
 * @module
 */
import { CancelledError } from "@restatedev/restate-sdk";
import {
  type AnyOperation,
  causes,
  iterateBody,
  merge,
  type Run,
  type Task,
} from "../../base/mod.ts";
import {
  ambientEnvironment,
  captureZone,
  CLOCK,
  createChild,
  currentFrame,
  type EnvironmentRef,
  haltBecause,
  hostClock,
  rootFrame,
  runTask,
} from "../../kernel/mod.ts";
import { RANDOM } from "../../operations/random.ts";
import { OpenCalls } from "./calls.ts";
import { JournalClock } from "./clock.ts";
import { Enclosure } from "./enclosure.ts";
import { type Cancellation, Inbox } from "./inbox.ts";
import type { StepOptions } from "./options.ts";
import { attemptEnded, RunningSteps } from "./running-steps.ts";
import type { FullContext } from "./sdk.ts";
import { toTerminal } from "./terminal.ts";
import { turn } from "./turn.ts";
import { awaitStep, promiseWait } from "./waits.ts";

/** The key under which a handler's tasks find their attempt. */
const ATTEMPT = /* @__PURE__ */ Symbol.for("@espalier/core.attempt");

/** The attempt that the running task belongs to. The code inside a step has none. */
export function currentAttempt(): Attempt | undefined {
  return ambientEnvironment()?.find(ATTEMPT)?.value as Attempt | undefined;
}

export class Attempt<T = unknown> {
  readonly #ctx: FullContext;
  readonly #inbox: Inbox;
  readonly #clock: JournalClock;
  readonly #steps: RunningSteps;
  readonly #calls = new OpenCalls();
  readonly #tasks: Enclosure;
  #value: T | undefined = undefined;
  #cancellation: Cancellation | undefined = undefined;
  #wasHalted = false;
  #isDropped = false;
  #reject: (error: unknown) => void = () => {};

  /** `handler` names the task. */
  constructor(ctx: FullContext, body: () => AnyOperation<T>, handler: unknown) {
    this.#ctx = ctx;
    this.#inbox = new Inbox(ctx, (kind) => this.#cancel(kind));
    this.#clock = new JournalClock(ctx, this.#inbox, () => this.#tasks.admit());
    this.#steps = new RunningSteps(ctx);
    const root = createChild(rootFrame(), rootFrame().env, captureZone(), {
      open: () => iterateBody(body),
      bodyEnded: (_, value) => this.#value = value as T,
      settled() {},
      namesake: () => handler,
    });
    root.ownEnv().set(ATTEMPT, this);
    root.ownEnv().set(CLOCK, this.#clock);
    root.ownEnv().set(RANDOM, () => ctx.rand.random());
    this.#tasks = new Enclosure(
      root,
      promiseWait(this.#inbox, this.#calls),
      (error) => this.#drop(error),
    );
  }

  /** Gives the handler's outcome. It rejects with an error that is not terminal if the attempt ends first. */
  run(): Promise<T> {
    const signal = this.#ctx.request().attemptCompletedSignal;
    const end = (): void => this.#drop(attemptEnded());
    signal.addEventListener("abort", end);
    return new Promise<T>((resolve, reject) => {
      this.#reject = reject;
      if (signal.aborted) end();
      else this.#drive().then(resolve, (error) => this.#drop(error));
    }).finally(() => signal.removeEventListener("abort", end));
  }

  /** Writes a step to the journal, under the name of `work`, and starts the running task's wait for its result. */
  step(work: () => AnyOperation, options: StepOptions): Run {
    this.#tasks.admit();
    const { name } = work;
    const env = currentFrame().ownEnv();
    const action = (): Promise<unknown> =>
      this.#steps.perform(name, () => runOutside(env, work), options);
    return awaitStep(this.#inbox, name, this.#ctx.run(name, action, options));
  }

  async #drive(): Promise<T> {
    const { root } = this.#tasks;
    for (let next = (): void => root.start();;) {
      if (!this.#isDropped) await this.#tasks.enter(next);
      if (this.#isDropped) throw attemptEnded();
      if (this.#cancellation === "explicit") {
        await this.#calls.cancelAbandoned(this.#ctx, this.#inbox);
      }
      if (root.isClosed()) return this.#outcome();
      next = await this.#nextEvent();
    }
  }

  /** Waits for what is to move the tasks next, and gives the function that moves them. */
  async #nextEvent(): Promise<() => void> {
    const inbox = this.#inbox;
    const clock = this.#clock;
    clock.writeTimers();
    const stuck = inbox.isIdle() && !clock.hasEndlessTimer() &&
      this.#tasks.findStuck();
    if (stuck) {
      // The turn comes after, so that whatever the task was waiting for cannot get in first.
      await this.#tasks.enter(stuck);
      await turn();
      return () => {};
    }
    if (clock.lacksOrigin()) await clock.catchUp();
    if (!inbox.hasArrivals()) {
      await inbox.collect();
      await clock.catchUp();
    }
    return () => inbox.deliverOne();
  }

  #cancel(kind: Cancellation): void {
    const { root } = this.#tasks;
    this.#cancellation = kind;
    // A body that has ended keeps its outcome.
    if (!root.isActive()) return;
    this.#wasHalted = true;
    haltBecause(root, () => new CancelledError());
  }

  #outcome(): T {
    const { root } = this.#tasks;
    const failures = root.failures ? causes(merge(root.failures)) : [];
    if (this.#wasHalted) failures.unshift(new CancelledError());
    if (failures.length > 0) throw toTerminal(this.#ctx, failures);
    return this.#value as T;
  }

  /** Ends the attempt as the death of the process would. */
  #drop(error: unknown): void {
    this.#isDropped = true;
    this.#tasks.discard();
    this.#steps.haltAll();
    this.#reject(error);
  }
}

/** Runs a step's work with its caller's contexts, and with the host's clock and randomness. */
function runOutside<T>(
  env: EnvironmentRef,
  work: () => AnyOperation<T>,
): Task<T> {
  return runTask(rootFrame(), env, work, (fiber) => {
    fiber.ownEnv().set(ATTEMPT, undefined);
    fiber.ownEnv().set(CLOCK, hostClock);
    fiber.ownEnv().set(RANDOM, undefined);
  });
}
