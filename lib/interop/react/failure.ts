/**
 * When to forget a failure that a first render has thrown.
 *
 * React asks for a failure several times on the way to an error boundary, and
 * the boundary's reset asks in just the same way, but must get a new run.
 * Forgetting too soon costs one more run of work that has already ended.
 *
 * @module
 */

/** React renders a failure twice, the second time without a break, before it commits to an error boundary. */
const RENDERS_OF_A_FAILURE = 2;
/** A lone reader suspends twice: once, and again as React prepares its siblings. */
const RENDERS_OF_ONE_READER = 2;
/** After this many runs in quick succession, it is taken to be React that is asking. */
const LONGEST_STREAK = 3;
/** The milliseconds for which a thrown failure is kept, where counting renders does not tell. */
const GRACE = 500;

/** Orders failures and suspended renders. */
let clock = 0;
/** The work that renders are waiting for, anywhere, since a Suspense boundary can span providers. */
const awaited = new Set<Suspensions>();

/** The renders that have suspended on one run. */
export class Suspensions {
  latest = 0;
  readonly onEnd: Set<() => void> = new Set();
  #count = 0;

  add(): void {
    this.#count++;
    this.latest = ++clock;
    awaited.add(this);
  }

  /** Returns whether the run seems to have had several readers. */
  end(): boolean {
    const shared = this.#count > RENDERS_OF_ONE_READER;
    this.#count = 0;
    awaited.delete(this);
    for (const listener of this.onEnd) listener();
    this.onEnd.clear();
    return shared;
  }
}

/** For keys whose failure was forgotten a moment ago: how many times in a row. */
export class Streaks {
  readonly #streaks = new Map<string, { length: number }>();

  get(id: string): number {
    return this.#streaks.get(id)?.length ?? 0;
  }

  set(id: string, length: number): void {
    const streak = { length };
    this.#streaks.set(id, streak);
    setTimeout(() => {
      if (this.#streaks.get(id) === streak) this.#streaks.delete(id);
    }, GRACE);
  }
}

interface Circumstances {
  /** Two readers in one slice of a render look like one that was rendered twice. */
  readonly shared: boolean;
  readonly streak: number;
  /** Takes the key's new streak. */
  readonly forget: (streak: number) => void;
}

export class Failure {
  readonly #circumstances: Circumstances;
  #throws = 0;
  /** A render that suspended after this time may be part of the pass that last threw. */
  #passBegan = ++clock;
  /** When the last slice of rendering that threw was over. Undefined during such a slice. */
  #sliceEnded: number | undefined = this.#passBegan;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #cancelled = false;

  constructor(circumstances: Circumstances) {
    this.#circumstances = circumstances;
  }

  thrown(): void {
    this.#throws++;
    if (this.#sliceEnded === undefined) return;
    this.#passBegan = this.#sliceEnded;
    this.#sliceEnded = undefined;
    queueMicrotask(() => this.#afterSlice());
  }

  cancel(): void {
    this.#cancelled = true;
    clearTimeout(this.#timer);
  }

  #afterSlice(): void {
    const { shared, streak, forget } = this.#circumstances;
    this.#sliceEnded = clock;
    if (this.#cancelled) return;
    if (this.#neighbour()) this.#throws = 0;
    const counts = !shared && streak < LONGEST_STREAK;
    if (counts && this.#throws >= RENDERS_OF_A_FAILURE) forget(streak + 1);
    else this.#forgetLater();
  }

  readonly #forgetLater = (): void => {
    if (this.#cancelled) return;
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      const neighbour = this.#neighbour();
      if (neighbour) neighbour.onEnd.add(this.#forgetLater);
      else this.#circumstances.forget(0);
    }, GRACE);
  };

  /** Work that may be holding up the commit, after which React will ask for this failure again. */
  #neighbour(): Suspensions | undefined {
    return [...awaited].find(({ latest }) => latest > this.#passBegan);
  }
}
