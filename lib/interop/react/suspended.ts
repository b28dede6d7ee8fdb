/**
 * The work of components that suspend.
 *
 * Such a component has no state and no effects until it commits, and React does
 * not say when it gives up on a render. So the work is kept here under a key, on
 * loan. No timer ends a loan while the work is in flight.
 *
 * @module
 */
import { Failure, Streaks, Suspensions } from "./failure.ts";
import { Job, type Plan } from "./job.ts";

/** The milliseconds for which a result waits for a commit. */
const UNCOMMITTED_LIFETIME = 30_000;

export type Work<T> = Pick<Plan<T>, "parent" | "body" | "report">;

/** The entries of one provider. */
export class Cache {
  readonly streaks: Streaks = new Streaks();
  readonly #entries = new Map<string, Entry<unknown>>();

  obtain<T>(id: string, work: Work<T>): Entry<T> {
    return this.#entries.get(id) as Entry<T> | undefined ??
      this.add(new Entry(this, id, work));
  }

  /** Files an entry, unless another has its key. */
  add<T>(entry: Entry<T>): Entry<T> {
    if (!this.#entries.has(entry.id)) {
      this.#entries.set(entry.id, entry as Entry<unknown>);
    }
    return entry;
  }

  remove<T>(entry: Entry<T>): void {
    if (this.#entries.get(entry.id) === entry) this.#entries.delete(entry.id);
  }
}

/** A job, in the shape of the thenables that `use` reads. Unlike a promise it can wake React many times. */
export class Entry<T> {
  readonly id: string;
  readonly job: Job<T>;
  readonly #cache: Cache;
  readonly #sleepers = new Set<() => void>();
  readonly #suspensions = new Suspensions();
  /** How many times in quick succession the key failed before this run. */
  readonly #streak: number;
  /** Whether there is news since the last render. React may call `then` a task after that render. */
  #woken = false;
  #failure: Failure | undefined;
  #expiry: ReturnType<typeof setTimeout> | undefined;

  constructor(cache: Cache, id: string, work: Work<T>) {
    this.id = id;
    this.#cache = cache;
    this.#streak = cache.streaks.get(id);
    const dropped = (): void => this.#forget();
    this.job = new Job({ ...work, closing: new Set(), dropped });
    this.job.subscribe(() => this.#changed());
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
    if (this.status === "pending" && !this.#woken) this.#sleepers.add(wake);
    else queueMicrotask(wake);
  }

  /** Notes that a render wants the result. Only a mounted `reader` can later say that it does not. */
  render(reader?: object): void {
    const { job } = this;
    this.#woken = false;
    if (reader || !job.held) job.lend(reader ?? this);
    else job.borrowParent();
    const { status } = job.render();
    if (status === "pending") this.#suspensions.add();
    else if (!job.held) this.#failure?.thrown();
  }

  /** For a component that has committed. */
  hold(): () => void {
    this.#cache.add(this);
    const release = this.job.hold({ keepLoans: true });
    this.job.borrowParent();
    this.job.recall(this);
    this.#scheduleExpiry();
    return () => {
      release();
      this.#scheduleExpiry();
    };
  }

  #changed(): void {
    const shared = this.#suspensions.end();
    this.#failure?.cancel();
    this.#failure = this.status !== "rejected" ? undefined : new Failure({
      shared,
      streak: this.#streak,
      forget: (streak) => {
        if (this.job.held) return;
        this.#cache.streaks.set(this.id, streak);
        this.#expire();
      },
    });
    this.#scheduleExpiry();
    this.#wake();
  }

  #scheduleExpiry(): void {
    const { job } = this;
    if (job.held || (this.status === "pending" && !job.blocked)) {
      return this.#cancelExpiry();
    }
    this.#expiry ??= setTimeout(() => this.#expire(), UNCOMMITTED_LIFETIME);
    // Under Node, the wait must not keep a test's process alive.
    Object(this.#expiry).unref?.();
  }

  #cancelExpiry(): void {
    clearTimeout(this.#expiry);
    this.#expiry = undefined;
  }

  #expire(): void {
    this.#cache.remove(this);
    this.job.recallAll();
  }

  #forget(): void {
    this.#cache.remove(this);
    this.#cancelExpiry();
    this.#suspensions.end();
    // A render that still wants the result asks again, and gets a new run.
    this.#wake();
  }

  #wake(): void {
    this.#woken = true;
    const sleepers = [...this.#sleepers];
    this.#sleepers.clear();
    for (const wake of sleepers) wake();
  }
}
