/**
 * The work of components that suspend.
 *
 * Such a component has no state and no effects until it commits, and React does
 * not say when it gives up on a render. So the work is kept here under a key, on
 * loan. While it is pending, React is woken now and then: if it still wants the
 * result it renders the component again, which renews the loan.
 *
 * @module
 */
import { Job, type Plan } from "./job.ts";

/** Milliseconds between two checks of a loan. */
const PERIOD = 500;
/** A loan ends at this many checks without a render. They are counted, as a busy page delays both. */
const PATIENCE = 3;
/** Renders that are this many milliseconds apart at most are taken for one pass. */
const ONE_PASS = 100;
/** React renders a failure twice before it commits to an error boundary. */
const RENDERS_OF_A_FAILURE = 2;
/** A lone reader suspends this often at most between two wakes: once, and again as React prepares its siblings. */
const RENDERS_OF_ONE_READER = 2;
/** After this many retries in quick succession, it is taken to be React that is asking. */
const MOST_RETRIES = 3;

/** The entries on loan anywhere, since a Suspense boundary can span providers. */
const onLoan = new Set<Entry<unknown>>();
/** Orders failures and suspended renders. */
let clock = 0;
/** The entry on loan that was rendered last, and when. */
let latest: { entry: Entry<unknown>; time: number } | undefined;

/** The entries of one provider. */
export class Cache {
  readonly entries: Map<string, Entry<unknown>> = new Map();
  /** For keys whose failure was forgotten a moment ago: how many times in a row. */
  readonly retries: Map<string, { count: number }> = new Map();

  obtain<T>(id: string, plan: Omit<Plan<T>, "closing">): Entry<T> {
    if (!this.entries.has(id)) {
      this.entries.set(id, new Entry(this, id, plan as Plan<unknown>));
    }
    return this.entries.get(id) as Entry<T>;
  }
}

/** A job, in the shape of the thenables that `use` reads. Unlike a promise it can wake React many times. */
export class Entry<T> {
  readonly job: Job<T>;
  readonly #cache: Cache;
  readonly #id: string;
  readonly #retries: number;
  readonly #sleepers = new Set<() => void>();
  /**
   * The entry rendered just before this one was made. A retry stops at the first
   * component that suspends, so while that is on loan, silence proves nothing.
   */
  #ahead: Entry<unknown> | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;
  #silence = 0;
  #changedAt = 0;
  #suspendedAt = 0;
  #throws = 0;
  #rendersSinceWake = 0;
  #seemsShared = false;

  constructor(cache: Cache, id: string, plan: Omit<Plan<T>, "closing">) {
    this.#cache = cache;
    this.#id = id;
    this.#retries = cache.retries.get(id)?.count ?? 0;
    if (latest && performance.now() - latest.time <= ONE_PASS) {
      this.#ahead = latest.entry;
    }
    const dropped = (): void => this.#forget();
    this.job = new Job({ ...plan, closing: new Set(), dropped });
    this.job.subscribe(() => {
      this.#changedAt = ++clock;
      this.#silence = 0;
      this.#wake();
    });
  }

  get status(): "pending" | "fulfilled" | "rejected" {
    const { status } = this.job.state;
    if (status === "pending") return status;
    return status === "value" ? "fulfilled" : "rejected";
  }

  get value(): T | undefined {
    return this.job.state.value;
  }

  get reason(): unknown {
    return this.job.state.error;
  }

  then(wake: () => void): void {
    if (this.status === "pending") this.#sleepers.add(wake);
    else queueMicrotask(wake);
  }

  /** Notes that a render wants the result. */
  render(): void {
    const { status } = this.job.render();
    if (this.job.held) return;
    this.job.lend(this);
    onLoan.add(this as Entry<unknown>);
    latest = { entry: this as Entry<unknown>, time: performance.now() };
    this.#timer ??= setInterval(() => this.#check(), PERIOD);
    if (status === "pending") {
      this.#suspendedAt = ++clock;
      this.#seemsShared ||= ++this.#rendersSinceWake > RENDERS_OF_ONE_READER;
    } else if (status === "error") {
      if (this.#retries >= MOST_RETRIES) return;
      this.#throws++;
      // Two readers in one slice of a render look like one that was rendered twice.
      if (this.#seemsShared) setTimeout(() => this.#forgetFailure(), PERIOD);
      else queueMicrotask(() => this.#forgetFailure());
    }
    this.#silence = 0;
  }

  /** For the effect of a component that has committed. */
  hold(): () => void {
    const { entries } = this.#cache;
    if (!entries.has(this.#id)) entries.set(this.#id, this as Entry<unknown>);
    const release = this.job.hold();
    this.#endLoan();
    return release;
  }

  #check(): void {
    const hidden = this.#ahead && onLoan.has(this.#ahead);
    if (++this.#silence >= PATIENCE && !hidden) this.#forget();
    else this.#wake();
  }

  /** Lets the reset of an error boundary start afresh, once the boundary has the failure. */
  #forgetFailure(): void {
    if (!this.#timer) return;
    // If a neighbour is holding up the commit, React will ask for this failure again.
    for (const other of onLoan) {
      if (other.status === "pending" && other.#suspendedAt > this.#changedAt) {
        this.#throws = 0;
      }
    }
    if (this.#throws < RENDERS_OF_A_FAILURE) return;
    this.#forget();
    // If that was too soon, React starts another attempt. This count keeps it
    // from doing so for ever.
    const { retries } = this.#cache;
    const streak = { count: this.#retries + 1 };
    retries.set(this.#id, streak);
    setTimeout(() => {
      if (retries.get(this.#id) === streak) retries.delete(this.#id);
    }, PERIOD);
  }

  #forget(): void {
    const { entries } = this.#cache;
    if (entries.get(this.#id) === this) entries.delete(this.#id);
    this.#endLoan();
    this.#wake();
  }

  #endLoan(): void {
    clearInterval(this.#timer);
    this.#timer = this.#ahead = undefined;
    if (latest?.entry === this) latest = undefined;
    onLoan.delete(this as Entry<unknown>);
    this.job.recall(this);
  }

  #wake(): void {
    const sleepers = [...this.#sleepers];
    this.#sleepers.clear();
    this.#rendersSinceWake = 0;
    for (const wake of sleepers) wake();
  }
}
