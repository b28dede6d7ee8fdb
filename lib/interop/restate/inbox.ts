/**
 * Puts the results of Restate's promises in an order that the journal alone decides.
 *
 * The SDK reads the journal's results in order, and stops at the first that the
 * awaited promise needs. So one race over all that is expected ends at the same
 * result in every attempt. Results that the SDK had read before they were expected
 * come together, and are put in the order in which they were expected.
 *
 * @module
 */
import { CancelledError, RestatePromise } from "@restatedev/restate-sdk";
import { type FullContext, isTaken } from "./sdk.ts";
import { turn } from "./turn.ts";

export type Outcome<T = unknown> = PromiseSettledResult<T>;

/** A result that someone expects. */
export interface Entry<T = unknown> {
  outcome: Outcome<T> | undefined;
  /** Never rejects, and has set `outcome` by the time it resolves. */
  readonly settled: RestatePromise<void>;
  receive(outcome: Outcome<T>): void;
}

/** Who cancels the calls that a cancelled invocation has made: the SDK does, unless the service has `explicitCancellation`. */
export type Cancellation = "explicit" | "implicit";

export class Inbox {
  readonly #ctx: FullContext;
  readonly #onCancel: (kind: Cancellation) => void;
  /** In the order in which they were expected. */
  readonly #expected = new Set<Entry>();
  /** In the order in which they are to be delivered. */
  readonly #arrived = new Set<Entry>();
  /** Always among the expected. */
  #cancellation: Entry<void>;
  /** Whether a promise is newly expected that may settle with no help from the journal. */
  #maySettleAlone = false;

  constructor(ctx: FullContext, onCancel: (kind: Cancellation) => void) {
    this.#ctx = ctx;
    this.#onCancel = onCancel;
    this.#cancellation = this.#expectCancellation();
  }

  /** For the promise of one entry of the journal, which can fail only with a `TerminalError`. */
  expect<T>(
    promise: RestatePromise<T>,
    receive: (outcome: Outcome<T>) => void,
  ): Entry<T> {
    const entry: Entry<T> = {
      outcome: undefined,
      settled: promise.map((value, reason) => {
        entry.outcome = reason
          ? { status: "rejected", reason }
          : { status: "fulfilled", value: value! };
      }),
      receive,
    };
    this.#expected.add(entry);
    return entry;
  }

  /** For a promise of the user's, which may be made of others and fail with anything. */
  expectAny(
    promise: RestatePromise<unknown>,
    receive: (outcome: Outcome) => void,
  ): Entry {
    this.#maySettleAlone = true;
    return this.expect(RestatePromise.allSettled([promise]), (all) => {
      if (all.status === "fulfilled") receive(all.value[0]);
    });
  }

  forget(entry: Entry): void {
    this.#expected.delete(entry);
    this.#arrived.delete(entry);
  }

  hasArrivals(): boolean {
    return this.#arrived.size > 0;
  }

  /** Whether nothing but a cancellation can come. */
  isIdle(): boolean {
    return this.#expected.size === 1 && !this.hasArrivals();
  }

  /** Hands the earliest arrival to its receiver. */
  deliverOne(): void {
    const [entry] = this.#arrived;
    this.#arrived.delete(entry);
    entry.receive(entry.outcome!);
  }

  /** Waits for one promise. What arrives before it is kept for later. */
  async obtain<T>(promise: RestatePromise<T>): Promise<Outcome<T>> {
    const entry = this.expect(promise, () => {});
    while (!this.#arrived.delete(entry)) await this.collect();
    return entry.outcome!;
  }

  /** Waits until something more has arrived. */
  async collect(): Promise<void> {
    // A promise that is made of settled ones takes a few callbacks to settle. It
    // must not end the race, which would then end before the SDK has read anything.
    if (this.#maySettleAlone) await turn();
    this.#maySettleAlone = false;
    let taken = this.#taken();
    if (taken.length === 0) {
      await this.#race();
      taken = this.#taken();
    }
    for (const entry of taken) {
      if (!entry.outcome) await entry.settled;
      this.#expected.delete(entry);
      this.#arrived.add(entry);
      if (entry === this.#cancellation) {
        this.#cancellation = this.#expectCancellation();
      }
    }
  }

  #taken(): Entry[] {
    return [...this.#expected]
      .filter((entry) => entry.outcome || isTaken(entry.settled));
  }

  async #race(): Promise<void> {
    try {
      await RestatePromise.race([...this.#expected].map((one) => one.settled));
    } catch (reason) {
      if (!(reason instanceof CancelledError)) throw reason;
      this.#cancellation.outcome = { status: "rejected", reason };
    }
  }

  #expectCancellation(): Entry<void> {
    return this.expect(
      this.#ctx.cancellation(),
      ({ status }) =>
        this.#onCancel(status === "fulfilled" ? "explicit" : "implicit"),
    );
  }
}
