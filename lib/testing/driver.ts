/**
 * Moves one test's virtual clock, and notices when the test is stuck.
 *
 * After any of the test's tasks has run, the driver takes a turn of the event
 * loop and then looks at what they wait for. So promise callbacks always come
 * before the next timer, as they do on a real clock, and a test that sleeps in
 * an endless loop blocks nothing else.
 *
 * @module
 */
import {
  afterTurn,
  type FiberRef,
  inspection,
  type Observer,
} from "../kernel/mod.ts";
import { drawTree } from "./draw-tree.ts";
import type { Replay } from "./options.ts";
import { afterDelay } from "./real-time.ts";
import type { VirtualClock } from "./virtual-clock.ts";
import { Watchdog } from "./watchdog.ts";

const DEADLOCK_AFTER = 500;

/** The driver of each fiber in a test. One observer serves all tests, so they do not slow each other. */
const drivers = /* @__PURE__ */ new Map<FiberRef, Driver>();
/** The drivers that are waiting for the outside world. */
const holding = /* @__PURE__ */ new Set<Driver>();

const observer: Observer = {
  started: (fiber) =>
    drivers.get(inspection.fiberOf(inspection.parentOf(fiber)))?.adopt(fiber),
  stepped: (fiber) => drivers.get(fiber)?.stepped(fiber),
  settled: (fiber) => drivers.get(fiber)?.release(fiber),
  // In a paused scope, a wait ends without a step.
  idle(): void {
    for (const driver of holding) if (!driver.isHeld()) driver.lookAgain();
  },
};

export class Driver {
  readonly #root: FiberRef;
  readonly #clock: VirtualClock;
  readonly #options: Replay;
  readonly #watchdog: Watchdog;
  readonly #fibers = new Set<FiberRef>();
  /** The fibers whose last wait was for something outside the test. */
  readonly #outside = new Set<FiberRef>();
  /** The fibers whose last step did not end in a wait. */
  readonly #unfinished = new Set<FiberRef>();
  #cancelAlarm: (() => void) | undefined;
  #looking = false;
  #deadlocked = false;

  /** Takes charge of a task that has not run yet. */
  constructor(
    root: FiberRef,
    clock: VirtualClock,
    options: Replay,
  ) {
    this.#root = root;
    this.#clock = clock;
    this.#options = options;
    this.#watchdog = new Watchdog(root, clock, options, () => this.#holders());
    this.adopt(this.#root);
  }

  adopt(fiber: FiberRef): void {
    if (drivers.size === 0) inspection.addObserver(observer);
    drivers.set(fiber, this);
    this.#fibers.add(fiber);
  }

  release(fiber: FiberRef): void {
    drivers.delete(fiber);
    this.#fibers.delete(fiber);
    this.#outside.delete(fiber);
    this.#unfinished.delete(fiber);
    if (this.#fibers.size === 0) this.#watchdog.stop();
    if (drivers.size === 0) inspection.removeObserver(observer);
    this.lookAgain();
  }

  stepped(fiber: FiberRef): void {
    this.#watchdog.stepped(fiber);
    if (this.#waitsOutside(fiber)) this.#outside.add(fiber);
    else this.#outside.delete(fiber);
    if (inspection.isRunnable(fiber)) this.#unfinished.add(fiber);
    else this.#unfinished.delete(fiber);
    this.lookAgain();
  }

  #waitsOutside(fiber: FiberRef): boolean {
    const awaited = inspection.awaitedBy(fiber);
    return awaited ? !this.#fibers.has(awaited) : inspection.waitsOnHost(fiber);
  }

  #holders(): FiberRef[] {
    return [...this.#outside].filter((fiber) => this.#waitsOutside(fiber));
  }

  isHeld(): boolean {
    for (const fiber of this.#outside) {
      if (this.#waitsOutside(fiber)) return true;
    }
    return false;
  }

  /** Forgets what it was waiting for, since something has changed. */
  lookAgain(): void {
    this.#cancelAlarm?.();
    this.#cancelAlarm = undefined;
    holding.delete(this);
    if (this.#looking || this.#fibers.size === 0) return;
    this.#looking = true;
    afterTurn(this.#look);
  }

  readonly #look = (): void => {
    this.#looking = false;
    if (this.#fibers.size === 0) return;
    if (this.#isBusy()) return this.lookAgain();
    const { maxHold, deadlockAfter = DEADLOCK_AFTER } = this.#options;
    const delay = this.#clock.untilNext();
    const held = this.isHeld();
    if (delay === Infinity) {
      if (held) holding.add(this);
      else this.#setAlarm(() => this.#deadlock(), deadlockAfter);
    } else if (!held || delay === 0 || maxHold === 0) {
      this.#jump();
    } else {
      holding.add(this);
      if (maxHold !== undefined) this.#setAlarm(() => this.#jump(), maxHold);
    }
  };

  /** Between turns, a fiber is runnable only if it is looping, and has been held. */
  #isBusy(): boolean {
    return [...this.#unfinished].some(inspection.isRunnable);
  }

  #setAlarm(callback: () => void, delay: number): void {
    this.#cancelAlarm = afterDelay(
      () => this.#isBusy() ? this.lookAgain() : callback(),
      delay,
    );
  }

  #jump(): void {
    this.#clock.fireNext();
    this.lookAgain();
  }

  #deadlock(): void {
    const again = this.#deadlocked;
    this.#deadlocked = true;
    const error = new Error(
      `deadlock${
        again ? " in the teardown that followed a deadlock" : ""
      }: every task is waiting, and no timer is due. If I/O or a real timer is going to wake one, raise the deadlockAfter option.\n${
        drawTree(this.#root)
      }`,
    );
    Object.defineProperty(error, "name", { value: "DeadlockError" });
    this.#root.crash(error);
    // Cleanup cannot be interrupted, so a deadlock there lasts.
    if (this.#fibers.size > 0 && !this.#looking && !this.#isBusy()) {
      this.#abandon();
    }
  }

  #abandon(): void {
    for (const fiber of [...this.#fibers]) this.release(fiber);
    inspection.abandonTask(this.#root);
  }
}
