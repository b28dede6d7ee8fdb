/**
 * Runs fibers, in the order that queue.ts gives and each in its own zone.
 *
 * Whoever enters the kernel from outside begins a burst, which lasts until no
 * fiber is ready. So between bursts the queue is empty, and a callback resumes
 * only the fibers that it wakes, and those that they wake.
 *
 * @module
 */
import { rescueStranded } from "../extensions/overflow.ts";
import { kernel } from "../state.ts";
import { Phase, Place, Status } from "../status.ts";
import type { Fiber } from "../tree/fiber.ts";
import { beginBurst, countWait, isLooping, lap, noteStep } from "./loops.ts";
import { dequeue, enqueue, nextInLine, queueIsEmpty } from "./queue.ts";
import { afterTurn } from "./turn.ts";
import { enterZone, type Zone } from "./zone.ts";

/** Steps may nest this deep on the native stack. Deeper ones go through the queue. */
const DEEPEST_NESTING = 64;

const { burst, stranded } = kernel;

/**
 * Calls `fn`, and runs the fibers that it wakes only afterwards, so that they run
 * in order. `zone` is the one known to be in effect. `byHost` is false in a
 * promise callback, which says nothing of whether the event loop has turned.
 */
export function batch<A>(
  fn: (argument: A) => void,
  argument: A,
  zone?: Zone,
  byHost = true,
): void {
  if (burst.depth > 0) return fn(argument);
  beginBurst(byHost);
  burst.depth = 1;
  try {
    fn(argument);
  } finally {
    try {
      drain(zone?.isCustom ? undefined : zone);
    } finally {
      burst.depth = 0;
    }
  }
}

/** Makes a parked fiber ready. Outside a burst, that runs it and all that it wakes. */
export function wake(fiber: Fiber, place: Place = Place.InTurn): void {
  if (burst.depth === 0) return batch(wake, fiber);
  const { status } = fiber;
  if (status === Status.Ready || status === Status.Running) return;
  if (status === Status.Yielded) dequeue(fiber);
  enqueue(fiber, place);
}

/** `wake` for a promise callback that runs in `zone`. The queue is empty between bursts, so the fiber can most often do without it. */
export function wakeFromPromise(fiber: Fiber, zone: Zone | undefined): void {
  const direct = burst.depth === 0 && fiber.zone === zone && !zone?.isCustom &&
    kernel.pauses === undefined && kernel.ranking === undefined;
  batch(direct ? step : wake, fiber, zone, false);
}

/** Within a burst, runs a fiber that is not running now, ahead of the queue. `zone` is the one known to be in effect. */
export function runNow(fiber: Fiber, zone: Zone | undefined): void {
  if (burst.depth >= DEEPEST_NESTING || stranded.fibers.length > 0) {
    return wake(fiber);
  }
  burst.depth++;
  try {
    if (fiber.zone === zone || fiber.zone === undefined) step(fiber);
    else enterZone(fiber.zone, step, fiber);
  } catch (error) {
    // The stack has overflowed, so nothing can be called here. See overflow.ts.
    stranded.fibers[stranded.fibers.length] = fiber;
    stranded.error = error;
  } finally {
    burst.depth--;
  }
}

/** Runs a new fiber, whose zone is the one in effect, up to its first wait. */
export function startNow(fiber: Fiber): void {
  if (burst.depth > 0) runNow(fiber, fiber.zone);
  else batch(startBurstWith, fiber, fiber.zone);
}

function startBurstWith(fiber: Fiber): void {
  const { zone } = fiber;
  runNow(fiber, zone);
  // The step may have captured the zone that is in effect, and the tasks that it spawned share that.
  if (fiber.zone !== zone) drain(fiber.zone);
}

/** Whether a fiber that gives way would be resumed at once, so need not park. */
export function nobodyToGiveWayTo(): boolean {
  return queueIsEmpty() && !kernel.pauses?.covers(kernel.current!);
}

/**
 * Stands in for a wait that is over at once, for callers that can then do without
 * a `Wait`. It gives false if the running task is halted or looping, and must wait.
 */
export function mayGoOn(): boolean {
  const fiber = kernel.current;
  return fiber !== undefined && !fiber.frame.isDue() && !countWait(fiber);
}

function drain(zone: Zone | undefined): void {
  for (let fiber = take(); fiber !== undefined;) {
    fiber = fiber.zone === zone || fiber.zone === undefined
      ? stepWhileInZone(fiber)
      : enterZone(fiber.zone, stepWhileInZone, fiber);
  }
}

/** Entering a zone costs more than a step, so neighbours share one entry. Returns the first fiber of another. */
function stepWhileInZone(first: Fiber): Fiber | undefined {
  let fiber: Fiber | undefined = first;
  const { zone } = first;
  do {
    step(fiber);
    fiber = take();
  } while (fiber !== undefined && fiber.zone === zone);
  return fiber;
}

/** The fiber to run next, if there is one. */
function take(): Fiber | undefined {
  if (stranded.fibers.length > 0) rescueStranded(wake);
  for (;;) {
    const fiber = nextInLine();
    if (fiber === undefined) {
      kernel.observers?.tell("idle");
      if (queueIsEmpty()) return;
    } else if (!kernel.pauses?.stops(fiber)) return fiber;
  }
}

/** Runs a fiber up to its next wait, or to its end. */
function step(fiber: Fiber): void {
  kernel.observers?.tell("stepping", fiber);
  const outer = kernel.current;
  let closed = fiber.phase === Phase.Closed;
  dequeue(fiber);
  noteStep(fiber);
  kernel.current = fiber;
  fiber.status = Status.Running;
  try {
    // The newest link of a long chain is held before it starts.
    closed ||= (fiber.run !== undefined || !isLooping(fiber)) &&
      fiber.advance();
  } finally {
    kernel.current = outer;
    fiber.status = Status.Waiting;
  }
  lap(fiber);
  if (closed) fiber.settle();
  else park(fiber);
  kernel.observers?.tell("stepped", fiber);
}

/** Arranges for a fiber whose step has ended to run again. Usually that is up to its wait. */
function park(fiber: Fiber): void {
  const { wait } = fiber;
  fiber.keptZone();
  if (isLooping(fiber)) hold(fiber);
  else if (wait?.isOver()) enqueue(fiber, wait.kind.givesWay ?? Place.InTurn);
}

/** Keeps a looping fiber back for one turn. Each arranges its own, so that it never resumes in a stranger's callback. */
function hold(fiber: Fiber): void {
  afterTurn(() => {
    burst.held--;
    fiber.waits = fiber.links = 0;
    if (fiber.status === Status.Held) batch(wake, fiber, fiber.zone);
  });
  burst.held++;
  fiber.status = Status.Held;
}
