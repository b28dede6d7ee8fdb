/**
 * Explains a test that goes on and on. Behind a heartbeat or a promise, a stuck
 * test cannot be told from a slow one, so this warns once and fails nothing.
 *
 * @module
 */
import { printable } from "../base/mod.ts";
import { type FiberRef, inspection } from "../kernel/mod.ts";
import { drawTree } from "./draw-tree.ts";
import { type Replay, replayCall } from "./options.ts";
import { afterDelay } from "./real-time.ts";
import type { VirtualClock } from "./virtual-clock.ts";

/** Real time is counted in ticks of this many milliseconds, so that a step reads no clock. */
const TICK = 250;
/** Less than the five seconds after which most runners give up on a test. */
const WARN_AFTER = 3000;
/** A test whose tasks all keep moving may be polling for ever. It is given this many times as long. */
const MOVING = 4;

export class Watchdog {
  readonly #root: FiberRef;
  readonly #clock: VirtualClock;
  readonly #options: Replay;
  /** Lists the fibers that are holding the clock still. */
  readonly #holders: () => FiberRef[];
  readonly #patience: number;
  /** When each fiber last ran. */
  readonly #steps = new WeakMap<FiberRef, number>();
  #lastStep = 0;
  #elapsed = 0;
  #cancel: (() => void) | undefined;
  #stopped = false;

  constructor(
    root: FiberRef,
    clock: VirtualClock,
    options: Replay,
    holders: () => FiberRef[],
  ) {
    this.#root = root;
    this.#clock = clock;
    this.#options = options;
    this.#holders = holders;
    this.#patience = Math.max(WARN_AFTER, options.deadlockAfter ?? 0);
  }

  stepped(fiber: FiberRef): void {
    if (this.#stopped) return;
    this.#steps.set(fiber, this.#lastStep = this.#elapsed);
    this.#cancel ??= afterDelay(this.#tick, TICK);
  }

  stop(): void {
    this.#stopped = true;
    this.#cancel?.();
  }

  readonly #tick = (): void => {
    this.#cancel = undefined;
    this.#elapsed += TICK;
    const reason = this.#heldClock() ?? this.#longWait() ?? this.#longRun();
    if (reason) return this.#warn(reason);
    // When there can be nothing more to say until the next step, no timer keeps the process alive.
    const quiet = this.#elapsed - this.#lastStep;
    if (this.#patience < Infinity || quiet <= WARN_AFTER) {
      this.#cancel = afterDelay(this.#tick, TICK);
    }
  };

  #isStill(fiber: FiberRef, duration: number): boolean {
    return this.#elapsed - (this.#steps.get(fiber) ?? this.#elapsed) > duration;
  }

  #heldClock(): string | undefined {
    if (this.#options.maxHold !== undefined) return;
    if (this.#clock.untilNext() === Infinity) return;
    if (!this.#holders().some((fiber) => this.#isStill(fiber, WARN_AFTER))) {
      return;
    }
    return `A promise or callback has held the test's clock still for ${
      WARN_AFTER / 1000
    } seconds. If it needs time to pass, set the maxHold option.`;
  }

  /** Looks among the tasks that the root depends on for one that has not moved, and that no sleep of its own will wake. */
  #longWait(): string | undefined {
    const inTest = (fiber: FiberRef): boolean => this.#steps.has(fiber);
    for (const fiber of inspection.endsOfWaits(this.#root, inTest)) {
      if (!this.#isStill(fiber, this.#patience)) continue;
      const wait = inspection.activityOf(fiber) === "paused"
        ? "its paused scope"
        : inspection.waitOf(fiber);
      if (!wait || /^sleep\(\d/.test(wait)) continue;
      return this.#doubt(
        printable(`${inspection.nameOf(fiber)} has waited on ${wait}`),
        this.#patience,
      );
    }
  }

  #longRun(): string | undefined {
    const limit = MOVING * this.#patience;
    if (this.#elapsed > limit) return this.#doubt("it has run", limit);
  }

  #doubt(what: string, duration: number): string {
    return `The test may be stuck: ${what} for ${
      duration / 1000
    } real seconds, and its clock is at ${this.#clock.now()} ms. While a timer or a promise is pending, that does not count as a deadlock. If the test is only slow, raise the deadlockAfter option.`;
  }

  #warn(reason: string): void {
    const run = this.#options.seed === undefined
      ? ""
      : ` This run is ${replayCall(this.#options)}.`;
    this.stop();
    console.warn(`${reason}${run}\n${drawTree(this.#root)}`);
  }
}
