import {
  type AnyOperation,
  checkBody,
  type Effect,
  ENDED,
  type Future,
  iterateBody,
  merge,
  type Run,
  type Task,
} from "../../base/mod.ts";
import type { Environment } from "../contexts/environment.ts";
import { breakDeadlock, breakDeadlockOf } from "../extensions/deadlock.ts";
import { prioritize } from "../extensions/priority.ts";
import type { EnvironmentRef, FiberRef, FrameRef } from "../refs.ts";
import { afterTurn } from "../scheduler/turn.ts";
import { captureZone, type Zone } from "../scheduler/zone.ts";
import { currentFiber, kernel } from "../state.ts";
import { Fiber, type FiberOwner, firstStamp } from "../tree/fiber.ts";
import type { Frame } from "../tree/frame.ts";
import { Fate, type Join, Outcome } from "../waiting/future.ts";

/** The result of `halt()`. Failures stamped after it are the teardown's. */
export class Halting extends Outcome<void> {
  readonly stamp: number = ++kernel.stamp;
  /** Whether the body was still going, and not already ended or crashed. */
  readonly stoppedBody: boolean;

  constructor(fiber: Fiber | undefined) {
    super();
    this.fiber = fiber;
    this.stoppedBody = fiber?.isActive() ?? false;
  }

  override [Symbol.iterator](): Iterator<Effect, void, unknown> {
    return this.join("halt") as Iterator<Effect, void>;
  }

  override joined(join: Join): void {
    breakDeadlock(join, currentFiber());
  }
}

/** What users hold of a fiber. It routes the fiber's failures, and lets go of the fiber when that ends. */
export class TaskHandle<T> extends Outcome<T> implements Task<T>, FiberOwner {
  get task(): TaskHandle<unknown> {
    return this as TaskHandle<unknown>;
  }

  override get [Symbol.toStringTag](): string {
    return "Task";
  }

  halt(): Future<void> {
    const { fiber } = this;
    let halting = this.watchers?.halting;
    if (halting) return halting;
    halting = new Halting(fiber);
    if (fiber === undefined) halting.resolve();
    else {
      this.watch().halting = halting;
      fiber.haltNow();
    }
    return halting;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.halt().then();
  }

  override joined(join: Join): void {
    const joiner = join.fiber = currentFiber();
    this.watchers?.onJoin?.(joiner);
    breakDeadlockOf(this.fiber);
  }

  open(body: () => AnyOperation): Run {
    return iterateBody(body);
  }

  bodyEnded(_fiber: FiberRef, value: unknown): void {
    this.value = value;
  }

  settled(fiber: FiberRef, parent: FrameRef): void {
    const { watchers } = this;
    const halting = watchers?.halting as Halting | undefined;
    if (watchers) watchers.halting = watchers.onJoin = undefined;
    if (fiber.failures) this.failed(fiber, parent as Frame, halting);
    else if (fiber.wasStopped()) this.settle(Fate.Halted, undefined);
    else this.settle(Fate.Resolved, this.value);
    halting?.resolve();
  }

  /** Makes the task's failure an unhandled rejection, unless someone is watching. */
  escalate(): void {
    afterWatchers([this], () => this.isSeen() || this.promise());
  }

  private failed(
    fiber: FiberRef,
    parent: Frame,
    halting: Halting | undefined,
  ): void {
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
    const watched = this.isSeen() || this.isJoined();
    this.settle(Fate.Rejected, error);
    if (!halting) return report();

    // A failure that the halt overtook, on its way to a `catch` perhaps, is the
    // task's. But rather than make it an unhandled rejection, halt() reports it.
    const overtaken = supervisor && !watched && halting.stoppedBody;
    const teardown = failures.filter(([, at]) =>
      overtaken || at > halting.stamp
    );
    const onlyTeardown = teardown.length === failures.length;
    if (teardown.length > 0) {
      halting.reject(onlyTeardown ? error : merge(teardown));
    }
    if (!onlyTeardown) return report();

    // The error is for whoever called halt(). If they turn out not to look, it
    // goes the usual way, and no later than the parent closes.
    let checked = false;
    const check = (): Run => {
      finalizer.cancel();
      if (!checked && !halting.isSeen() && !this.isSeen()) report();
      checked = true;
      return ENDED;
    };
    const finalizer = parent.defer(check);
    afterWatchers([this, halting], check);
  }
}

/** Calls back once everyone who is about to look at one of the outcomes has had the chance. */
async function afterWatchers(
  outcomes: Pick<Outcome<unknown>, "isJoined" | "watch">[],
  callback: () => void,
): Promise<void> {
  // Time for an `await` that is already written to subscribe.
  for (let tick = 0; tick < 8; tick++) await null;
  // A held task may be on its way to a join.
  if (kernel.burst.held > 0) await new Promise<void>(afterTurn);
  // A joiner that is paused may resume much later, or be halted first.
  for (const outcome of outcomes) {
    while (outcome.isJoined()) {
      await new Promise<void>((left) => outcome.watch().onLeave = left);
    }
  }
  callback();
}

/** Makes the parked fiber of `task`, or fails the task if `parent` has closed. */
export function attach(
  task: TaskHandle<unknown>,
  parent: FrameRef,
  env: EnvironmentRef,
  zone: Zone | undefined,
  body: unknown,
): Fiber | undefined {
  if (!parent.isClosed()) {
    const frame = parent as Frame;
    return task.fiber = new Fiber(frame, env as Environment, zone, task, body)
      .enterTree();
  }
  task.reject(
    new Error(
      "Cannot start a task: its scope has closed, so use one that is still open",
    ),
  );
  task.escalate();
}

/**
 * Starts a task at once, in the caller's zone. A bad `body` is the task's failure.
 * `prepare` is given the fiber before its first step.
 */
export function runTask<T>(
  parent: FrameRef,
  env: EnvironmentRef,
  body: () => AnyOperation<T>,
  prepare?: (fiber: FiberRef) => void,
): Task<T> {
  const task = new TaskHandle<T>();
  try {
    checkBody("run", body);
  } catch (error) {
    body = () => {
      throw error;
    };
  }
  // Between bursts the first step is sure to come at once, and can capture the zone itself.
  const zone = kernel.burst.depth === 0 ? undefined : captureZone();
  const fiber = attach(task.task, parent, env, zone, body);
  if (fiber) prepare?.(fiber);
  fiber?.startNow();
  return task;
}

/** Queues a task, to start when the running one next waits. */
export function spawnTask<T>(
  parent: FrameRef,
  env: EnvironmentRef,
  body: () => AnyOperation<T>,
  priority: number | undefined,
): Task<T> {
  const task = new TaskHandle<T>();
  const fiber = attach(task.task, parent, env, currentFiber().keptZone(), body);
  if (fiber && priority !== undefined) prioritize(fiber, priority);
  fiber?.start();
  return task;
}
