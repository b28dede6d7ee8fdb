import { checkDuration, primitive, refusal } from "../base/mod.ts";
import { now, sleep, type Subscription } from "../operations/mod.ts";
import { giveWay } from "../operations/give-way.ts";
import type { Stream } from "./types.ts";

/**
 * A stream that ticks every `period` milliseconds on the scope's clock, counted
 * from the moment of subscribing, so it does not drift. A consumer that falls
 * behind gets the ticks that it missed without waiting, or with
 * `{ missed: "skip" }` one tick for them all. With a period of 0 or less, each
 * tick is a `sleep(0)`.
 *
 * @throws {TypeError} If `period` is `NaN` or not a number, or `missed` is not `"skip"`.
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
export function interval(period: number): Stream<void, never>;
/** The same, with options for a consumer that falls behind. */
export function interval(
  period: number,
  options?: { readonly missed?: "skip" | undefined },
): Stream<void, never>;
export function interval(
  period: number,
  options: { readonly missed?: "skip" | undefined } | number = {},
): Stream<void, never> {
  checkDuration("make an interval", period);
  // `periods.map(interval)` passes an index.
  if (typeof options === "number") options = {};
  if (Object(options) !== options) {
    throw refusal("make an interval", "options must be an object", options);
  }
  const { missed } = options;
  if (missed !== undefined && missed !== "skip") {
    throw refusal(
      "make an interval",
      'missed must be "skip" or left out',
      missed,
    );
  }
  return primitive(startTicking, period, missed === "skip" && period > 0);
}

/** Ticks are counted and not queued, so there is no timer unless someone waits. */
interface Schedule {
  readonly start: number;
  readonly period: number;
  readonly skips: boolean;
  taken: number;
}

function* startTicking(
  period: number,
  skips: boolean,
): Generator<unknown, Subscription<void, never>> {
  const next = primitive(tick, {
    start: yield* now(),
    period,
    skips,
    taken: 0,
  });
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
  if (schedule.skips) {
    const time = yield* now();
    // Division may round either way, so the comparison is the one made above.
    const nearest = Math.round((time - start) / period);
    const due = start + nearest * period <= time ? nearest : nearest - 1;
    schedule.taken = Math.max(schedule.taken, due);
  }
  return { done: false, value: undefined };
}
