import { heapAdd, type HeapEntry, heapRemove } from "../base/mod.ts";
import type { Clock } from "../kernel/mod.ts";

/** `key` is the time at which it is due. */
interface Timer extends HeapEntry {
  readonly callback: () => void;
}

/** A clock that starts at 0, and moves only when told to. */
export class VirtualClock implements Clock<Timer> {
  readonly #timers: Timer[] = [];
  readonly #shuffle: (() => number) | undefined;
  readonly #stretch: ((delay: number) => number) | undefined;
  #time = 0;
  #arrivals = 0;

  /**
   * Timers that are due together fire in the order they were set, or else as
   * `shuffle` has it. `stretch` gives each sleep its real length.
   */
  constructor(shuffle?: () => number, stretch?: (delay: number) => number) {
    this.#shuffle = shuffle;
    this.#stretch = stretch;
  }

  now(): number {
    return this.#time;
  }

  setTimer(callback: () => void, delay: number, isSleep = false): Timer {
    if (isSleep && this.#stretch) delay = this.#stretch(delay);
    const key = this.#time + delay;
    const order = this.#shuffle?.() ?? this.#arrivals++;
    const timer = { key, order, position: -1, callback };
    if (key !== Infinity) heapAdd(this.#timers, timer);
    return timer;
  }

  clearTimer(timer: Timer): void {
    heapRemove(this.#timers, timer);
  }

  /** How far away the next timer is. Infinite if none will ever fire. */
  untilNext(): number {
    return (this.#timers[0]?.key ?? Infinity) - this.#time;
  }

  /** Moves to the next timer, and fires that one alone. */
  fireNext(): void {
    const timer = this.#timers[0];
    heapRemove(this.#timers, timer);
    this.#time = timer.key;
    timer.callback();
  }
}
