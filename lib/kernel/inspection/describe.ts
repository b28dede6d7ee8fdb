/**
 * Answers questions about fibers. Only diagnostics use this, so a program that
 * has none does not carry it.
 *
 * @module
 */
import { Primitive } from "../../base/mod.ts";
import type { EnvironmentRef, FiberRef, FrameRef } from "../refs.ts";
import { kernel } from "../state.ts";
import { Phase, Status } from "../status.ts";
import { type Fiber, namesakeOf } from "../tree/fiber.ts";
import type { Frame } from "../tree/frame.ts";

/** The fiber that a frame is, or is in. */
export function fiberOf(frame: FrameRef): FiberRef {
  return (frame as Frame).fiber;
}

/** The frame that a live fiber is a child of. */
export function parentOf(fiber: FiberRef): FrameRef {
  return (fiber as Fiber).parent!;
}

/** The name of the function that the fiber runs. It is the user's text, and may hold anything. */
export function nameOf(fiber: FiberRef): string {
  return fiber === kernel.root ? "global" : nameFor(namesakeOf(fiber as Fiber));
}

/** The name of a task that has this namesake. */
export function nameFor(namesake: unknown): string {
  if (namesake === undefined) return "scope";
  // A member of `all` or `race` is an operation, which may wrap a function.
  const { name } = Object(
    namesake instanceof Primitive
      ? [namesake.b, namesake.a].find((part) => typeof part === "function")
      : namesake,
  );
  return typeof name === "string" && name !== "" ? name : "anonymous";
}

/** What the fiber is waiting for, such as `sleep(100)`, if anything. It may hold the user's text. */
export function waitOf(fiber: FiberRef): string | undefined {
  const { wait } = fiber as Fiber;
  if (wait === undefined || wait.isOver()) return;
  const description = String(wait.kind.describe(wait));
  const awaited = awaitedBy(fiber);
  return awaited ? `${description}(${nameOf(awaited)})` : description;
}

/** The fiber that this one is joining, halting or closing, if any. */
export function awaitedBy(fiber: FiberRef): FiberRef | undefined {
  const { wait } = fiber as Fiber;
  return wait?.isOver() ? undefined : wait?.kind.target?.(wait);
}

/** Whether the fiber is waiting for something outside the library, such as a promise. */
export function waitsOnHost(fiber: FiberRef): boolean {
  const { wait } = fiber as Fiber;
  return wait?.kind.external === true && !wait.isOver();
}

/** The fibers that this one cannot go on without. */
export function blockersOf(fiber: FiberRef): FiberRef[] {
  const { wait, frame } = fiber as Fiber;
  return [
    awaitedBy(fiber) ?? [],
    wait?.kind.members?.(wait) ?? [],
    frame.childFibers().filter(({ owner }) => owner.blocksParent?.()),
  ].flat();
}

/** Follows the wait of `root`, through the fibers that `counts`, to those that wait for no other. In a circle, gives them all, last first. */
export function endsOfWaits(
  root: FiberRef,
  counts: (fiber: FiberRef) => boolean,
): FiberRef[] {
  const needed = new Set([root]);
  const ends: FiberRef[] = [];
  for (const fiber of needed) {
    const blockers = blockersOf(fiber).filter(counts);
    if (blockers.length === 0) ends.push(fiber);
    for (const blocker of blockers) needed.add(blocker);
  }
  return ends.length > 0 ? ends : [...needed].reverse();
}

/** Whether the fiber is due to run without anything more happening. */
export function isRunnable(fiber: FiberRef): boolean {
  return (fiber as Fiber).status !== Status.Waiting;
}

/** Whether the frame has been told to stop, even if its body had ended by then. */
export function wasInterrupted(frame: FrameRef): boolean {
  return Boolean((frame as Frame).interruption);
}

export type Activity =
  | "running"
  | "ready"
  | "waiting"
  | "paused"
  | "closing"
  | "closed";

export function activityOf(frame: FrameRef): Activity {
  const { phase, fiber } = frame as Frame;
  if (phase === Phase.Closed) return "closed";
  if (kernel.pauses?.fibers.has(fiber)) return "paused";
  if (!frame.isActive()) return "closing";
  if (fiber.status === Status.Running) return "running";
  return fiber.status === Status.Waiting ? "waiting" : "ready";
}

/** The context values that the code running in `frame` sees now. */
export function innermostEnvOf(frame: FrameRef): EnvironmentRef {
  return (frame.isClosed() ? frame : (frame as Frame).fiber.frame).env;
}

/** `frame` and the boundaries that are open inside it, outermost first. */
export function framesFrom(frame: FrameRef): FrameRef[] {
  const { fiber } = frame as Frame;
  const frames: Frame[] = [];
  for (let at = fiber.frame;; at = at.parent!) {
    frames.push(at);
    if (at === frame) return frames.reverse();
    if (at === fiber) return [];
  }
}

/** The live fibers directly under `frame` or a boundary inside it, oldest first. */
export function childrenOf(frame: FrameRef): FiberRef[] {
  return framesFrom(frame).flatMap((inner) => (inner as Frame).childFibers());
}

/** Every live fiber under `frame`, parents before their children. */
export function descendantsOf(frame: FrameRef): FiberRef[] {
  const fibers = childrenOf(frame);
  for (const fiber of fibers) {
    for (const child of childrenOf(fiber)) fibers.push(child);
  }
  return fibers;
}
