import * as effection from "effection";
import {
  type AnyOperation,
  merge,
  type Operation,
  type Run,
  type Satisfied,
  suppress,
} from "../../base/mod.ts";
import {
  captureZone,
  createChild,
  type FiberRef,
  isScope,
  outsideTask,
  type Owner,
  rootFrame,
} from "../../kernel/mod.ts";
import { suspend } from "../../operations/mod.ts";
import { toOperation } from "../../operations/shield.ts";
import { moveToTheirs, theirEnvironment } from "./contexts.ts";
import { type Outcome, unwrap } from "./crossing.ts";

/**
 * Runs one of our operations, its requirements met, under the real `effection`
 * package. It opens no scope: the resources, tasks and context values that it
 * leaves are the caller's. A halt waits for its teardown.
 *
 * @example
 * ```ts
 * import { sleep, timeout } from "@espalier/core";
 * import { toEffection } from "@espalier/core/effection";
 * import * as effection from "effection";
 *
 * await effection.run(function* () {
 *   yield* toEffection(timeout(1000, () => sleep(1)));
 * });
 * ```
 */
export function toEffection<T, R = never>(
  operation: (Operation<T, R> | (() => Operation<T, R>)) & Satisfied<R>,
): effection.Operation<T> {
  const job = toOperation<T>("offer to Effection", operation);
  return { [Symbol.iterator]: () => cross(job) };
}

type Steps<T> = Generator<effection.Effect<unknown>, T>;

function* cross<T>(operation: Operation<T>): Steps<T> {
  const scope = yield* effection.useScope();
  // It is already in one of our tasks.
  if (isScope(scope)) return yield* operation as effection.Operation<T>;
  const guest = new Guest(scope, operation);
  yield* scope.spawn(() => guest.keep());
  yield guest.answering();
  guest.received = true;
  return unwrap(guest.outcome as Outcome<T>);
}

/**
 * One of our tasks, run for an Effection caller. An Effection task, the keeper,
 * starts it, stands for it in the caller's scope, and fails if it does.
 *
 * Effection resumes the caller of a halted generator whose `finally` waits. So
 * teardown is waited for in the exit of an effect instead, where that is safe.
 */
class Guest implements Owner<undefined> {
  readonly scope: effection.Scope;
  readonly operation: AnyOperation;
  fiber: FiberRef | undefined = undefined;
  /** The operation's outcome, and whether the caller has resumed with it. */
  outcome: Outcome | undefined = undefined;
  received = false;
  /** Whether the caller was halted first. The keeper then saves any failure for its own halt, after the caller's cleanup. */
  deserted = false;
  ended = false;
  failure: { error: unknown } | undefined = undefined;
  onOutcome: (() => void) | undefined = undefined;
  readonly onEnd: (() => void)[] = [];

  constructor(scope: effection.Scope, operation: AnyOperation) {
    this.scope = scope;
    this.operation = operation;
  }

  /** The caller's wait. Leaving it early halts the operation. */
  answering(): effection.Effect<void> {
    return {
      description: "toEffection",
      enter: (resolve) => {
        this.onOutcome = () => resolve(effection.Ok());
        if (this.outcome) this.onOutcome();
        return (exited) => {
          this.onOutcome = undefined;
          if (this.outcome) exited(effection.Ok());
          else {
            this.deserted = true;
            this.stop(() => exited(effection.Ok()));
          }
        };
      },
    };
  }

  *keep(): Steps<void> {
    try {
      yield {
        description: "toEffection",
        enter: (resolve) => {
          let waiting = true;
          this.onEnd.push(() =>
            waiting && !this.deserted && resolve(effection.Ok())
          );
          this.start();
          return (exited) => {
            waiting = false;
            this.stop(() => exited(effection.Ok()));
          };
        },
      };
    } finally {
      this.report();
    }
  }

  /** Throws what the caller has not been told. */
  report(): void {
    const { outcome, failure } = this;
    if (this.received || !outcome || !("error" in outcome) || this.onOutcome) {
      if (failure) throw failure.error;
    } else {
      throw failure ? suppress(failure.error, outcome.error) : outcome.error;
    }
  }

  start(): void {
    if (this.ended) return this.finish();
    const env = theirEnvironment(this.scope);
    this.fiber = createChild(rootFrame(), env, captureZone(), this);
    this.fiber.startNow();
  }

  open(): Run {
    return serve(this);
  }

  namesake(): unknown {
    return toEffection;
  }

  stop(stopped: () => void): void {
    const { fiber } = this;
    this.onEnd.push(stopped);
    if (!fiber) this.finish();
    else fiber.haltNow();
  }

  answer(outcome: Outcome): void {
    this.outcome = outcome;
    outsideTask(() => this.onOutcome?.());
  }

  settled(fiber: FiberRef): void {
    this.fiber = undefined;
    if (fiber.failures) {
      const failure = { error: merge(fiber.failures) };
      if (this.onOutcome && !this.outcome) this.answer(failure);
      else this.failure = failure;
    }
    this.finish();
  }

  finish(): void {
    this.ended = true;
    for (const callback of this.onEnd.splice(0)) outsideTask(callback);
  }
}

function* serve(guest: Guest): Generator<unknown, void> {
  const fiber = guest.fiber!;
  const env = fiber.ownEnv();
  let outcome: Outcome;
  try {
    outcome = { value: yield* guest.operation };
  } catch (error) {
    outcome = { error };
  }
  moveToTheirs(env, guest.scope);
  guest.answer(outcome);
  // With nothing left to own, it ends now, so that a loop of calls piles nothing up.
  if (fiber.ownsAnything()) yield* suspend();
}
