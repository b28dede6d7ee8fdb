import type { Clock } from "../../kernel/mod.ts";
import type { Entry, Inbox } from "./inbox.ts";
import type { FullContext } from "./sdk.ts";

/** A thousand years. Restate cannot hold every number as a date, so a longer timer is taken as endless. */
const LONGEST_DELAY = 1000 * 365 * 86_400_000;

interface Timer {
  readonly callback: () => void;
  /** In whole milliseconds. */
  readonly delay: number;
  /** What `now()` must have reached once it fires. */
  readonly due: number;
  entry: Entry | undefined;
}

/**
 * A clock whose timers and readings are in the journal.
 *
 * Time stands still while tasks run. It is 0 at the first `now()`, and from then on
 * the host's time is recorded each time results arrive. So a workflow that never
 * calls `now()` records none.
 */
export class JournalClock implements Clock<Timer> {
  readonly isNeverEarly = true;
  readonly #ctx: FullContext;
  readonly #inbox: Inbox;
  readonly #admit: () => void;
  /** The timers that have no entry in the journal. One that is cleared before the tasks rest never gets one. */
  readonly #unwritten = new Set<Timer>();
  #isRead = false;
  /** The host's time when `now()` was 0. */
  #origin: number | undefined = undefined;
  #time = 0;

  /** `admit` throws unless the running code may touch the journal. */
  constructor(ctx: FullContext, inbox: Inbox, admit: () => void) {
    this.#ctx = ctx;
    this.#inbox = inbox;
    this.#admit = admit;
  }

  now(): number {
    this.#admit();
    this.#isRead = true;
    return this.#time;
  }

  setTimer(callback: () => void, duration: number): Timer {
    this.#admit();
    const delay = Math.ceil(duration);
    const due = this.#isRead ? this.#time + delay : 0;
    const timer = { callback, delay, due, entry: undefined };
    this.#unwritten.add(timer);
    return timer;
  }

  clearTimer(timer: Timer): void {
    this.#unwritten.delete(timer);
    if (timer.entry) this.#inbox.forget(timer.entry);
  }

  /** After `writeTimers`: whether a task is sleeping for ever. */
  hasEndlessTimer(): boolean {
    return this.#unwritten.size > 0;
  }

  /** Shortest first, since the SDK counts each from the moment at which it is written. */
  writeTimers(): void {
    for (
      const timer of [...this.#unwritten].sort((a, b) => a.delay - b.delay)
    ) {
      if (timer.delay > LONGEST_DELAY) return;
      this.#unwritten.delete(timer);
      timer.entry = this.#inbox.expect(this.#ctx.sleep(timer.delay), () => {
        this.#time = Math.max(this.#time, timer.due);
        timer.callback();
      });
    }
  }

  /** Whether `now()` has been called, and the host's time at that moment is not recorded yet. */
  lacksOrigin(): boolean {
    return this.#isRead && this.#origin === undefined;
  }

  /** Records the host's time, if the workflow has a use for it. */
  async catchUp(): Promise<void> {
    if (!this.#isRead) return;
    const reading = await this.#inbox.obtain(this.#ctx.run("now", Date.now));
    if (reading.status === "rejected") throw reading.reason;
    this.#origin ??= reading.value;
    this.#time = Math.max(this.#time, reading.value - this.#origin);
  }
}
