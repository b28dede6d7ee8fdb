import * as effection from "effection";
import { type AnyOperation, merge } from "../../base/mod.ts";
import {
  captureZone,
  createGuest,
  type FiberRef,
  type GuestOwner,
  type GuestRef,
  outsideTask,
  rootFrame,
} from "../../kernel/mod.ts";
import { moveToTheirs, theirEnvironment } from "./contexts.ts";
import { type CallBack, type Crossing, crossingOf } from "./crossing.ts";
import { attach, betweenSteps, lifetimeOf, raise } from "./internals.ts";

/** How an operation ended. Unlike a `Result`, it holds whatever was thrown as it is. */
type Outcome = { value: unknown } | { error: unknown };

/**
 * One call of `toEffection`: a task of ours that runs the operation and owns what
 * it leaves. The caller's scope halts that task as it would one of its own.
 *
 * Inside `fromEffection` the task is also a child of the frame that crossed, so
 * that escapes, pauses and deadlock checks see one tree.
 */
export class Guest implements GuestOwner, CallBack {
  readonly scope: effection.Scope;
  readonly operation: AnyOperation;
  readonly crossing: Crossing | undefined;
  readonly lifetime: { readonly ended: boolean } | undefined;
  fiber: GuestRef | undefined = undefined;
  /** The caller and what resumes it, while it waits for the outcome. */
  caller: effection.Coroutine | undefined = undefined;
  resume: (() => void) | undefined = undefined;
  /** There from when the operation ends until the caller takes it. */
  outcome: Outcome | undefined = undefined;
  escaped = false;
  /** Whether the task has started, and is neither resting nor settled. */
  busy = false;
  /** Whether Effection has halted the task. Failures then wait for the scope to close, after the caller's cleanup. */
  halted = false;
  /** What nobody has been told yet. */
  readonly errors: unknown[] = [];
  /** There while the caller's scope is to run `halt`. */
  detach: (() => void) | undefined = undefined;
  readonly onSettled: (() => void)[] = [];

  constructor(scope: effection.Scope, operation: AnyOperation) {
    this.scope = scope;
    this.operation = operation;
    this.crossing = crossingOf(scope);
    // A crossing's own scope lasts as long as the task's parent.
    if (scope !== this.crossing?.scope) this.lifetime = lifetimeOf(scope);
  }

  /**
   * The caller's wait. Leaving it early halts the operation. Effection resumes the
   * caller of a halted generator whose `finally` waits, so the teardown is waited
   * for in the effect's exit instead.
   */
  answering(): effection.Effect<void> {
    return {
      description: "toEffection",
      enter: (resolve, caller) => {
        this.caller = caller;
        this.resume = () => resolve(effection.Ok());
        this.crossing?.callsBack.add(this);
        betweenSteps(() => this.caller && this.start());
        // Each halt or crash exits the effect again, and only one may resume the caller.
        let exits = 0;
        return (exited) => {
          const exit = ++exits;
          const done = (): unknown => exit === exits && exited(effection.Ok());
          this.stopWaiting();
          if (this.outcome) done();
          else this.stop(done);
        };
      },
    };
  }

  /** The operation's result, for the caller as it resumes. */
  take(): unknown {
    const outcome = this.outcome!;
    this.outcome = undefined;
    if ("error" in outcome) throw outcome.error;
    return outcome.value;
  }

  /** The caller has gone on, or was halted. An error that it did not take is its scope's. */
  leave(): void {
    const { outcome } = this;
    this.stopWaiting();
    this.outcome = undefined;
    if (!outcome || !("error" in outcome)) return;
    this.errors.unshift(outcome.error);
    this.update();
  }

  stopWaiting(): void {
    this.caller = this.resume = undefined;
    this.crossing?.callsBack.delete(this);
  }

  start(): void {
    const { crossing } = this;
    const root = rootFrame();
    const parent = crossing?.home.isClosed() === false ? crossing.home : root;
    const env = theirEnvironment(this.scope, (crossing ?? root).env);
    this.revived();
    this.fiber = createGuest(parent, env, captureZone(), this);
    this.fiber.start();
  }

  *open(): Generator<unknown, void> {
    const fiber = this.fiber!;
    const env = fiber.ownEnv();
    let outcome: Outcome;
    try {
      outcome = { value: yield* this.operation };
    } catch (error) {
      outcome = { error };
    }
    moveToTheirs(env, this.scope);
    this.answer(outcome);
    yield* fiber.stay();
  }

  namesake(): unknown {
    return { name: "toEffection" };
  }

  answer(outcome: Outcome): void {
    const { resume } = this;
    this.outcome = outcome;
    if (resume) outsideTask(resume);
    else this.leave();
  }

  blocksParent(): boolean {
    return this.caller !== undefined && this.crossing?.state === "running";
  }

  left(): void {
    this.escaped ||= this.fiber!.waitsForCurrent();
    if (this.crossing?.isClosing()) this.giveUpIfEscaped();
  }

  /** The caller may be cleanup, which Effection would wait for and never halt. */
  giveUpIfEscaped(): void {
    if (this.escaped) betweenSteps(() => this.caller?.unwind());
  }

  revived(): void {
    this.busy = true;
    this.update();
  }

  rested(): void {
    this.busy = false;
    this.update();
  }

  /** Is among the children of the caller's scope for as long as there is a task to halt or an error to throw. */
  update(): void {
    const { detach } = this;
    if (this.busy || this.errors.length > 0) {
      this.detach ??= attach(this.scope, () => this.halt());
    } else {
      this.detach = undefined;
      detach?.();
    }
  }

  hasEnded(): boolean {
    return this.lifetime?.ended ?? false;
  }

  *halt(): effection.Operation<void> {
    yield* effection.action<void>((resolve) => {
      this.stop(resolve);
      return () => {};
    }, "toEffection");
    this.report((error) => {
      throw error;
    });
  }

  stop(stopped: () => void): void {
    const { fiber } = this;
    this.halted = true;
    if (!fiber) return stopped();
    this.onSettled.push(stopped);
    fiber.haltNow();
  }

  settled({ failures }: FiberRef): void {
    this.fiber = undefined;
    if (failures && this.caller) this.answer({ error: merge(failures) });
    else if (failures) this.crashed(merge(failures));
    this.rested();
    for (const callback of this.onSettled.splice(0)) outsideTask(callback);
  }

  crashed(error: unknown): void {
    this.errors.push(error);
    this.update();
    if (this.halted) return;
    betweenSteps(() => {
      if (!this.halted) this.report((error) => raise(this.scope, error));
    });
  }

  /** Hands over the errors, if there are any. */
  report(to: (error: unknown) => void): void {
    const errors = this.errors.splice(0);
    this.update();
    if (errors.length > 0) to(merge(errors.map((error, at) => [error, at])));
  }
}
