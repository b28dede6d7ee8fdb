import { protectorsWithin, stuckBehind } from "./blocking.ts";
import {
  Answer,
  checkBody,
  type Future,
  iterateBody,
  merge,
  type Operation,
  primitive,
  type Run,
  type Task,
} from "../base/mod.ts";
import type { Environment } from "./environment.ts";
import { Fiber, firstStamp, type Owner } from "./fiber.ts";
import type { Frame } from "./frame.ts";
import { HALTED, Outcome } from "./future.ts";
import { prioritize } from "./priority.ts";
import { batch, runNow, wake } from "./scheduler.ts";
import { stepIfNext } from "./shortcuts.ts";
import { schedule } from "./slice.ts";
import { currentFiber, kernel } from "./state.ts";
import { CLOSED, OPEN } from "./status.ts";
import { PENDING, REJECTED, RESOLVED, type Wait } from "./wait.ts";
import { captureZone, type Zone } from "./zone.ts";

/** The result of `halt()`. Failures stamped after it are the teardown's. */
class Halting extends Outcome<void> {
  readonly stamp: number = ++kernel.stamp;
  target: Fiber | undefined;
  /** Whether the body was still going, and not already ended or crashed. */
  readonly stoppedBody: boolean;

  constructor(target: Fiber | undefined) {
    super();
    this.target = target;
    this.stoppedBody = target?.state === OPEN && !target.interruption;
  }

  override wouldDeadlock(fiber: Fiber): boolean {
    const target = this.target!;
    // The usual case, a parent halting its child. A child that halts it back is the one to give in.
    if (target.parent!.fiber === fiber) return false;
    return [...stuckBehind(fiber)].some((stuck) =>
      protectorsWithin(stuck, target)?.length
    );
  }
}

/** What users hold of a fiber. It routes the fiber's failures, and lets go of the fiber when that ends. */
export class TaskHandle<T> extends Outcome<T> implements Task<T>, Owner {
  fiber: Fiber | undefined = undefined;

  get halting(): Halting | undefined {
    return this.watchers?.halting as Halting | undefined;
  }

  set halting(halting: Halting | undefined) {
    this.watch().halting = halting;
  }

  override get [Symbol.toStringTag](): string {
    return "Task";
  }

  halt(): Future<void> {
    const { fiber } = this;
    if (this.halting) return this.halting;
    const halting = new Halting(fiber);
    if (fiber === undefined) halting.settle(RESOLVED, undefined);
    else {
      this.halting = halting;
      // Tasks that the halt frees from a pause must not run ahead of it.
      if (kernel.gate) batch(haltNow, fiber);
      else haltNow(fiber);
    }
    return halting;
  }

  override hurry(joiner: Fiber): void {
    if (this.fiber !== undefined) stepIfNext(joiner, this.fiber);
  }

  override joined(): void {
    // If the task is waiting for a halt, this join may have closed a circle.
    const { fiber } = this;
    const wait = fiber?.wait;
    const halting = wait?.subject as Partial<Halting> | undefined;
    if (
      wait?.state === PENDING && halting?.target &&
      halting.wouldDeadlock!(fiber!)
    ) {
      halting.watchers!.remove(wait as Wait<void, Outcome<void>>);
      wait.resolve(undefined);
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.halt().then();
  }

  settled(fiber: Fiber, parent: Frame): void {
    const { halting } = this;
    this.fiber = undefined;
    if (halting) this.halting = halting.target = undefined;
    if (fiber.failures) this.failed(fiber, parent, halting);
    else if (fiber.wasStopped()) this.settle(HALTED, undefined);
    else this.settle(RESOLVED, fiber.value);
    halting?.settle(RESOLVED, undefined);
  }

  /** Makes the task's failure an unhandled rejection, unless someone is watching. */
  escalate(): void {
    afterWatchers(() => this.seen || this.promise());
  }

  failed(fiber: Fiber, parent: Frame, halting: Halting | undefined): void {
    const failures = [...fiber.failures!];
    const error = merge(failures);
    const stamp = firstStamp(fiber);
    // A scope that is closing takes the failures of the children that it halts.
    const supervisor =
      parent === parent.fiber && !(parent.interruption && fiber.wasStopped())
        ? parent.fiber.owner.supervisor
        : undefined;
    const report = (): void => {
      if (!supervisor) return parent.crash(error, stamp);
      supervisor(error, () => this.escalate());
    };
    const watched = this.seen || this.watch().first !== undefined;
    this.settle(REJECTED, error);
    if (!halting) return report();

    // A failure that the halt overtook, on its way to a `catch` perhaps, is the
    // task's. But rather than make it an unhandled rejection, halt() reports it.
    const overtaken = supervisor && !watched && halting.stoppedBody;
    const teardown = failures.filter(([, at]) =>
      overtaken || at > halting.stamp
    );
    const onlyTeardown = teardown.length === failures.length;
    if (teardown.length > 0) {
      halting.settle(REJECTED, onlyTeardown ? error : merge(teardown));
    }
    if (!onlyTeardown) return report();

    // The error is for whoever called halt(). If they turn out not to look, it
    // goes the usual way, and no later than the parent closes.
    let checked = false;
    const check = (): Run => {
      parent.unlink(finalizer);
      if (!checked && !halting.seen && !this.seen) report();
      checked = true;
      return new Answer(undefined);
    };
    const finalizer = parent.defer(primitive(check));
    afterWatchers(check);
  }
}

/** Calls back once ready fibers have run and an `await` already written has had time to subscribe. */
async function afterWatchers(callback: () => void): Promise<void> {
  for (let tick = 0; tick < 8; tick++) await null;
  while (kernel.overdue) await new Promise<void>((next) => schedule(next));
  callback();
}

function haltNow(fiber: Fiber): void {
  if (!fiber.interrupt()) return;
  // An ancestor cannot close the running task from inside that task's step, so it goes next.
  if (isAbove(fiber, kernel.current)) wake(fiber);
  // The caller is user code, which may have changed the zone.
  else runNow(fiber, undefined);
}

function isAbove(elder: Fiber, fiber: Fiber | undefined): boolean {
  const childless = elder.newest === undefined && elder.frame === elder;
  if (childless || elder.parent!.fiber === fiber) return false;
  while (fiber !== undefined && fiber !== elder) fiber = fiber.parent?.fiber;
  return fiber === elder;
}

/** Makes the parked fiber of `task`, or fails the task if `parent` has closed. */
export function attach<S>(
  task: TaskHandle<unknown>,
  parent: Frame,
  env: Environment,
  zone: Zone | undefined,
  open: (source: S) => Run,
  source: S,
): Fiber | undefined {
  if (parent.state !== CLOSED) {
    return task.fiber = new Fiber(parent, env, zone, task, open, source);
  }
  task.settle(
    REJECTED,
    new Error(
      "Cannot start a task: its scope has closed, so use one that is still open",
    ),
  );
  task.escalate();
}

function openChecked<T>(body: () => Operation<T, unknown>): Run<T> {
  checkBody("run", body);
  return iterateBody(body);
}

/** Starts a task at once, in the caller's zone. A bad `body` is the task's failure. */
export function runTask<T>(
  parent: Frame,
  env: Environment,
  body: () => Operation<T, unknown>,
): Task<T> {
  const task = new TaskHandle<T>();
  const zone = captureZone();
  const fiber = attach(
    task as TaskHandle<unknown>,
    parent,
    env,
    zone,
    openChecked,
    body,
  );
  if (fiber) runNow(fiber, zone);
  return task;
}

/** Queues a task, to start when the running one next waits. */
export function spawnTask<T>(
  parent: Frame,
  env: Environment,
  body: () => Operation<T, unknown>,
  priority: number | undefined,
): Run<Task<T>> {
  const task = new TaskHandle<T>();
  const { zone } = currentFiber();
  const fiber = attach(
    task as TaskHandle<unknown>,
    parent,
    env,
    zone,
    iterateBody,
    body,
  );
  if (fiber) {
    if (priority !== undefined) prioritize(parent, fiber, priority);
    wake(fiber);
  }
  return new Answer(task);
}
