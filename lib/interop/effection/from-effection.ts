import * as effection from "effection";
import { causes, merge, type Operation, primitive } from "../../base/mod.ts";
import {
  currentFrame,
  type EnvironmentRef,
  type FinalizerRef,
  type FrameRef,
  handleOf,
  outsideTask,
  scopeOf,
} from "../../kernel/mod.ts";
import { action, suspend, until } from "../../operations/mod.ts";
import { toOperation } from "../../operations/shield.ts";
import { inheritOurs, isChildless, moveToOurs } from "./contexts.ts";
import { type Outcome, unwrap } from "./crossing.ts";

/**
 * Runs an operation of the real `effection` package inside one of our tasks. It
 * opens no scope: the resources, tasks and context values that it leaves are the
 * caller's. A halt waits for its teardown.
 *
 * @example
 * ```ts
 * import { run } from "@espalier/core";
 * import { fromEffection } from "@espalier/core/effection";
 * import * as effection from "effection";
 *
 * await run(function* () {
 *   const signal = yield* fromEffection(effection.useAbortSignal());
 *   console.log(signal.aborted); // false, until this task ends
 * });
 * ```
 */
export function fromEffection<T>(
  operation: effection.Operation<T> | (() => effection.Operation<T>),
): Operation<T> {
  const job = toOperation("run under Effection", operation);
  return primitive(cross<T>, job as effection.Operation<T>);
}

/** The host that each scope used last. Reusing it keeps a loop of calls from piling hosts up. */
const latest = new WeakMap<FrameRef, Host>();

function* cross<T>(operation: effection.Operation<T>): Generator<unknown, T> {
  const frame = currentFrame();
  // A task that has halted itself starts nothing more.
  if (frame.isDue()) yield* suspend();
  const env = frame.ownEnv();
  const home = handleOf("cross", scopeOf(frame)).frame;
  let host = latest.get(home);
  if (!host?.isFree()) latest.set(home, host = new Host(home));
  const job: Job = { operation, outcome: undefined, wake: undefined };
  let resumed = false;
  try {
    host.accept(job, env, frame);
    yield* action<void>((resolve) => {
      if (job.outcome) resolve();
      job.wake = resolve;
    }, "effection");
    resumed = true;
  } finally {
    host.job = undefined;
    if (!resumed) {
      if (!job.outcome) yield* host.close();
      else if ("error" in job.outcome) frame.record(job.outcome.error);
    }
  }
  if (host.scope) moveToOurs(host.scope, env);
  return unwrap(job.outcome as Outcome<T>);
}

interface Job {
  readonly operation: effection.Operation<unknown>;
  outcome: Outcome | undefined;
  wake: (() => void) | undefined;
}

/**
 * An Effection task that runs one job at a time and owns what they leave behind.
 * It is halted by a finalizer of `home`, whose failure its own is.
 */
class Host {
  readonly home: FrameRef;
  env: EnvironmentRef | undefined = undefined;
  scope: effection.Scope | undefined = undefined;
  task: effection.Task<void> | undefined = undefined;
  finalizer: FinalizerRef | undefined = undefined;
  /** The job whose caller is waiting. */
  job: Job | undefined = undefined;
  /** Hands the idle task its next job. */
  offer: ((job: Job) => void) | undefined = undefined;
  /** Set once the task has been halted or has failed. */
  closing = false;
  /** Whether Effection has told a job to stop. If the job's `finally` waits, Effection forgets that and resumes its caller. */
  unwound = false;
  /** What the task failed with while it was being halted, for `close` to throw. */
  ending: Promise<unknown[]> | undefined = undefined;

  constructor(home: FrameRef) {
    this.home = home;
  }

  isFree(): boolean {
    return this.offer !== undefined && !this.closing &&
      isChildless(this.scope!);
  }

  accept(job: Job, env: EnvironmentRef, frame: FrameRef): void {
    // Whatever the job acquires must close before all that is older.
    this.finalizer?.cancel();
    this.finalizer = frame.defer(() => this.close());
    this.env = env;
    this.job = job;
    outsideTask(() => {
      if (this.offer) return this.offer(job);
      this.task = effection.run(() => this.serve(job));
      this.ending = this.task.then(() => [], (error) => this.failed(error));
    });
  }

  *serve(first: Job): effection.Operation<void> {
    this.scope = yield* effection.useScope();
    inheritOurs(this.scope, () => this.env!);
    let finished: Job | undefined;
    const next = effection.action<Job>((resolve) => {
      this.offer = resolve;
      finished?.wake?.();
      finished = undefined;
      return () => this.offer = undefined;
    }, "fromEffection");
    for (let job = first;; job = yield* next) {
      try {
        const value = yield* this.watch(job.operation);
        if (this.unwound) return;
        job.outcome = { value };
      } catch (error) {
        if (this.unwound) throw error;
        job.outcome = { error };
      }
      finished = job;
    }
  }

  watch<T>(operation: effection.Operation<T>): effection.Operation<T> {
    const run = operation[Symbol.iterator]();
    const watched: typeof run = {
      next: (value) => run.next(value),
      throw: run.throw?.bind(run),
      return: (value) => {
        this.unwound = true;
        return run.return?.(value) ?? { done: true, value: value! };
      },
    };
    return { [Symbol.iterator]: () => watched };
  }

  failed(error: unknown): unknown[] {
    const { job } = this;
    if (this.closing) return [error];
    this.closing = true;
    if (job && !job.outcome) {
      job.outcome = { error };
      job.wake?.();
    } else {
      this.home.crash(error);
    }
    return [];
  }

  *close(): Generator<unknown, void> {
    const { task, ending } = this;
    if (!task) return;
    this.task = undefined;
    this.closing = true;
    this.finalizer!.cancel();
    const halting = outsideTask(() =>
      task.halt().then(() => [], (error) => [error])
    );
    const [teardown, own] = yield* until(Promise.all([halting, ending!]));
    const errors = new Set(
      [...own.filter((error) => !isHalt(error)), ...teardown].flatMap(causes),
    );
    if (errors.size > 0) {
      throw merge([...errors].map((error, order) => [error, order]));
    }
  }
}

/** Effection has no other mark for the error of a halted task than its message. */
function isHalt(error: unknown): boolean {
  return error instanceof Error && error.message === "halted";
}
