import { kernel } from "./state.ts";

/** How long fibers may keep the event loop to themselves, in milliseconds. */
const SLICE = 10;
/** Steps between readings of the clock, which costs about as much as a step. */
const SHORTEST_STRIDE = 2;
const LONGEST_STRIDE = 64;

const clock = performance;

const hostScheduler = (): (callback: () => void) => unknown =>
  Reflect.get(globalThis, "setImmediate") ?? setTimeout;
const schedulerAtLoad = hostScheduler();

/** Calls back after a turn of the event loop, perhaps twice. Timers may have been fake at load, or be fake now. */
export function schedule(callback: () => void): void {
  const current = hostScheduler();
  schedulerAtLoad(callback);
  if (current !== schedulerAtLoad) current(callback);
}

let stride = SHORTEST_STRIDE;
let fuel = stride;
let lastReading = 0;
/** The first reading since the event loop was last seen to turn, or -1. */
let sliceStart = -1;
let streakStart = 0;

/**
 * Counts a step, and sets `kernel.overdue` when the slice is used up. A slice
 * spans drains, because promises can keep the event loop from turning too.
 * `carryOn` is called once it has turned.
 */
export function spend(carryOn: () => void): void {
  if (--fuel <= 0) readClock(carryOn);
}

/** Has the next step read the clock, because this one may have been long. */
export function spendAll(): void {
  fuel = 0;
}

/**
 * Calls `drain` with some steps guaranteed, however late it is. Otherwise what
 * `run()` and `halt()` have done by the time they return would depend on timing.
 */
export function withGrace(drain: () => void): void {
  const { overdue } = kernel;
  const left = fuel;
  kernel.overdue = false;
  fuel = LONGEST_STRIDE;
  drain();
  kernel.overdue ||= overdue;
  fuel = Math.min(fuel, left);
}

/** Starts timing a step, or says whether that one step has used up a whole slice. */
export function stepIsOverdue(start: boolean, carryOn: () => void): boolean {
  const now = clock.now();
  if (start) streakStart = now;
  if (now - streakStart <= SLICE) return false;
  startSlice(now, carryOn);
  return kernel.overdue = true;
}

function readClock(carryOn: () => void): void {
  const now = clock.now();
  const quick = now - lastReading < 1;
  lastReading = now;
  fuel = stride = quick
    ? Math.min(stride * 2, LONGEST_STRIDE)
    : SHORTEST_STRIDE;
  if (sliceStart >= 0 && now - sliceStart <= SLICE) return;
  // Once overdue it asks for a turn again, in case fake timers dropped the first request.
  kernel.overdue ||= sliceStart >= 0;
  startSlice(now, carryOn);
}

function startSlice(now: number, carryOn: () => void): void {
  if (sliceStart < 0) sliceStart = now;
  schedule(() => {
    sliceStart = -1;
    // If work is waiting, the next slice starts with its first step.
    if (kernel.overdue) fuel = 0;
    kernel.overdue = false;
    carryOn();
  });
}
