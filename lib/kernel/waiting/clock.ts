import { currentFiber } from "../state.ts";

/** A source of time. `H` is whatever it needs to cancel a timer. */
export interface Clock<H = unknown> {
  /** Milliseconds since some fixed moment. It never goes back. */
  now(): number;
  /**
   * Calls back once, and never from inside this call. `delay` is 0 or more, and may be
   * infinite. A test may stretch a sleep. `from` is `now()`, if the caller has just read that.
   */
  setTimer(
    callback: () => void,
    delay: number,
    isSleep?: boolean,
    from?: number,
  ): H;
  clearTimer(timer: H): void;
  /** Set if a timer never fires early, so that a deadline need not read `now()`. */
  readonly isNeverEarly?: true;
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

/** How far fake timers have run ahead of real time, so that `now()` agrees with the timers that have fired. */
let skew = 0;
/** Rounding can make a real timer 2 ms early. One that is earlier than this is taken for a fake. */
const ROUNDING = 4;

const now = (): number => performance.now() + skew;

function arm(
  timer: HostTimer,
  callback: () => void,
  delay: number,
  from: number = now(),
): HostTimer {
  const length = Math.min(delay, LONGEST_DELAY);
  const due = from + length;
  timer.id = setTimeout(() => {
    const early = due - now();
    if (early > ROUNDING) skew += early;
    if (delay > length) arm(timer, callback, delay - length);
    else callback();
  }, length);
  return timer;
}

export const hostClock: Clock<HostTimer> = {
  now,
  setTimer: (callback, delay, _isSleep, from) =>
    arm({ id: undefined }, callback, delay, from),
  // Node clears an `unref`ed timer faster, but keeps its list, which can then fire a later timer out of order.
  clearTimer: (timer) => clearTimeout(timer.id),
};

/** The clock of the running scope. */
export function currentClock(): Clock {
  const cell = currentFiber().frame.env.find(CLOCK);
  return cell === undefined ? hostClock : cell.value as Clock;
}
