import { checkDuration, primitive } from "../base/mod.ts";
import { now, sleep, type Subscription } from "../operations/mod.ts";
import { giveWay } from "../operations/give-way.ts";
import type { Stream } from "./types.ts";

/**
 * A stream that ticks every `period` milliseconds on the scope's clock, counted
 * from the moment of subscribing, so it does not drift. A consumer that falls
 * behind gets the ticks that it missed without waiting. With a period of 0 or
 * less, each tick is a `sleep(0)`.
 *
 * @throws {TypeError} If `period` is `NaN` or not a number.
 *
 * @example
 * ```ts
 * import { each, interval, run } from "@espalier/core";
 *
 * await run(function* () {
 *   let ticks = 0;
 *   for (const _ of yield* each(interval(5))) {
 *     if (++ticks === 3) break;
 *     yield* each.next();
 *   }
 * });
 * ```
 */
export function interval(period: number): Stream<void, never> {
  checkDuration("make an interval", period);
  return primitive(startTicking, period);
}

/** Ticks are counted and not queued, so there is no timer unless someone waits. */
interface Schedule {
  readonly start: number;
  readonly period: number;
  taken: number;
}

function* startTicking(
  period: number,
): Generator<unknown, Subscription<void, never>> {
  const next = primitive(tick, { start: yield* now(), period, taken: 0 });
  return { next: () => next };
}

function* tick(
  schedule: Schedule,
): Generator<unknown, IteratorResult<void, never>> {
  const { start, period } = schedule;
  yield* period > 0 ? giveWay : sleep(0);
  // A host timer may fire early, and another consumer may take the tick.
  for (;;) {
    const remaining = start + (schedule.taken + 1) * period - (yield* now());
    if (remaining <= 0) break;
    yield* sleep(remaining);
  }
  schedule.taken++;
  return { done: false, value: undefined };
}
