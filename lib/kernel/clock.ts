import type { Environment } from "./environment.ts";

/** A source of time. `H` is whatever it needs to cancel a timer. */
export interface Clock<H = unknown> {
  /** Milliseconds since some fixed moment. It never goes back. */
  now(): number;
  /** Calls back once, and never from inside this call. `delay` is 0 or more, and may be infinite. */
  setTimer(callback: () => void, delay: number): H;
  clearTimer(timer: H): void;
}

/** The key under which a scope may hold a clock of its own. */
export const CLOCK: unique symbol = /* @__PURE__ */ Symbol.for(
  "@espalier/core.clock",
);

/** Hosts fire a timer at once if it is any longer than this. */
const LONGEST_DELAY = 2 ** 31 - 1;

interface HostTimer {
  id: ReturnType<typeof setTimeout> | undefined;
}

function arm(timer: HostTimer, callback: () => void, delay: number): HostTimer {
  timer.id = setTimeout(
    delay > LONGEST_DELAY
      ? () => arm(timer, callback, delay - LONGEST_DELAY)
      : callback,
    Math.min(delay, LONGEST_DELAY),
  );
  return timer;
}

const hostClock: Clock<HostTimer> = {
  now: () => performance.now(),
  setTimer: (callback, delay) => arm({ id: undefined }, callback, delay),
  clearTimer: (timer) => clearTimeout(timer.id),
};

export function clockOf(env: Environment): Clock {
  return env.find(CLOCK)?.value as Clock | undefined ?? hostClock;
}
