import {
  type AnyOperation,
  HaltError,
  type Scope,
  type Task,
} from "../../base/mod.ts";
import { global, suspend, unchecked } from "../../../mod.ts";
import type { OperationState } from "./types.ts";

export const PENDING: OperationState<never> = { status: "pending" };

/** Shows a value until the job stops. It never returns. */
export type Offer<T> = (value: T) => AnyOperation;

export interface Plan<T> {
  /** The provider's job, in whose scope this one runs. */
  readonly parent: Job<Scope> | undefined;
  readonly body: (offer: Offer<T>) => AnyOperation;
  /** Takes a failure that nothing will render. */
  readonly report: (error: unknown) => void;
  /** Teardowns under way, which must end before it starts. A component's jobs share one set. */
  readonly closing: Set<Promise<void>>;
  /** Called when the job gets its first loan. */
  readonly lent?: () => void;
  /** Called when nothing wants the job any more. */
  readonly dropped?: () => void;
}

/**
 * A task as React sees it: a store that runs while something wants it.
 *
 * - Making one has no effect, so a render may make it and be thrown away.
 * - It acts on holds a microtask late. So StrictMode's release and second hold
 *   cancel out, the order of effects does not matter, and no operation runs
 *   inside a render or a commit.
 * - It runs only while its parent has a value. A loan extends to the parent,
 *   whose provider may be uncommitted or hidden.
 * - Once stopped it is pending again, and can be restarted, as `Activity` needs.
 */
export class Job<T> {
  state: OperationState<T> = PENDING;
  readonly #plan: Plan<T>;
  readonly #listeners = new Set<() => void>();
  /** How many mounted components want it. */
  #holds = 0;
  /** Who wants it without an effect: renders that are not committed, and jobs below. */
  readonly #loans = new Set<object>();
  #running: { task: Task<unknown>; ended: Promise<void> } | undefined;
  /** Stands for the current run, from before its task exists until it is stopped. */
  #run: object | undefined;
  #leaveParent: (() => void) | undefined;
  #rendered: OperationState<T> | undefined;

  constructor(plan: Plan<T>) {
    this.#plan = plan;
  }

  get held(): boolean {
    return this.#holds > 0;
  }

  /** Whether a provider above has failed to build, so that the job cannot start. */
  get blocked(): boolean {
    const { parent } = this.#plan;
    return !!parent && (parent.state.status === "error" || parent.blocked);
  }

  readonly snapshot = (): OperationState<T> => this.state;

  readonly subscribe = (listener: () => void): () => void => {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  };

  /** Notes that a component has the state, and with it the duty to show a failure. */
  render(): OperationState<T> {
    return this.#rendered = this.state;
  }

  /** For an effect. The loans to uncommitted renders end with the last hold, unless `keepLoans` is set. */
  hold({ keepLoans = false } = {}): () => void {
    this.#holds++;
    queueMicrotask(this.#reconcile);
    return () => {
      this.#holds--;
      queueMicrotask(() => {
        if (!this.held && !keepLoans) this.#recallFromRenders();
        this.#reconcile();
      });
    };
  }

  /** Runs the job for a render that cannot commit without its result. */
  lend(borrower: object): void {
    this.borrowParent();
    if (this.#loans.has(borrower)) return;
    if (this.#loans.add(borrower).size === 1) this.#plan.lent?.();
    queueMicrotask(this.#reconcile);
  }

  /** Keeps the providers above running for as long as this job is wanted. */
  borrowParent(): void {
    this.#plan.parent?.lend(this);
  }

  recall(borrower: object): void {
    if (this.#loans.delete(borrower)) queueMicrotask(this.#reconcile);
  }

  /** Ends every loan, here and in the jobs below. */
  recallAll(): void {
    for (const borrower of [...this.#loans].reverse()) {
      if (borrower instanceof Job) borrower.recallAll();
      this.recall(borrower);
    }
  }

  /** Spares what a committed component holds below, as one in a hidden `Activity` may. */
  #recallFromRenders(): void {
    for (const borrower of [...this.#loans].reverse()) {
      if (borrower instanceof Job) borrower.#recallFromRenders();
      else this.recall(borrower);
    }
  }

  readonly #reconcile = (): void => {
    const { parent, closing, dropped } = this.#plan;
    if (!this.held && this.#loans.size === 0) {
      this.#leaveParent?.();
      this.#leaveParent = undefined;
      this.#stop();
      parent?.recall(this);
      return dropped?.();
    }
    this.#leaveParent ??= parent?.subscribe(this.#reconcile);
    const scope = parent ? parent.state.value : global;
    if (!scope) {
      this.#stop();
      if (this.blocked) this.#notify();
      return;
    }
    if (this.#run) return;
    if (closing.size > 0) Promise.all(closing).then(this.#reconcile);
    else this.#start(scope);
  };

  #start(scope: Scope): void {
    const { body, report } = this.#plan;
    const run = this.#run = {};
    const show = (state: OperationState<T>): void => {
      if (this.#run === run) this.#show(state);
    };
    const task = scope.run(() =>
      unchecked(body((value) => offer(show, value)))
    );
    const ended = task.then(undefined, (error) => {
      if (this.#run === run) this.#show({ status: "error", error });
      else if (!(error instanceof HaltError)) report(error);
    }) as Promise<void>;
    this.#running = { task, ended };
  }

  #stop(): void {
    const { closing, report } = this.#plan;
    const { state } = this;
    const running = this.#running;
    this.#run = this.#running = undefined;
    // Jobs in its scope hear of this first, so each reports its own teardown.
    this.#show(PENDING);
    if (!running) return;
    if (state.status === "error" && state !== this.#rendered) {
      report(state.error);
    }
    closing.add(running.ended);
    running.ended.then(() => closing.delete(running.ended));
    running.task.halt();
  }

  #show(state: OperationState<T>): void {
    if (state === this.state) return;
    this.state = state;
    this.#notify();
  }

  #notify(): void {
    const listeners = [...this.#listeners];
    // Jobs start oldest first, and stop newest first, as a scope closes its tasks.
    if (this.state.status !== "value") listeners.reverse();
    for (const listener of listeners) listener();
  }
}

function* offer<T>(
  show: (state: OperationState<T>) => void,
  value: T,
): AnyOperation<void> {
  try {
    show({ status: "value", value });
    yield* suspend();
  } finally {
    // After a crash too, the value is withdrawn before its resources close.
    show(PENDING);
  }
}

/** The body of a job that shows an operation's result, and keeps what it acquired. */
export function keeping<T>(operation: () => AnyOperation<T>): Plan<T>["body"] {
  return function* (offer: Offer<T>): AnyOperation<void> {
    yield* offer(yield* unchecked(operation));
  };
}
