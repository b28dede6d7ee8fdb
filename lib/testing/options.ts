import { refusal, show } from "../base/mod.ts";

/**
 * How a test on the virtual clock is run.
 *
 * @example
 * ```ts
 * import { sleep } from "@espalier/core";
 * import { runTest, type TestOptions } from "@espalier/core/testing";
 *
 * const options: TestOptions = { seed: 7, maxHold: 50 };
 * await runTest(() => sleep(60_000), options);
 * ```
 */
export interface TestOptions {
  /**
   * An integer that picks the order of ready tasks, the order of timers that
   * are due together, and `jitter`'s numbers. Without one the order is that of
   * `run`, and `jitter` is still the same each time.
   */
  seed?: number;
  /**
   * How many real milliseconds a wait on a promise or callback may hold the
   * clock still before each jump. At 0, only promise callbacks come first.
   *
   * @default {Infinity}
   */
  maxHold?: number;
  /**
   * How many real milliseconds a test that seems deadlocked is given, in case
   * I/O is about to feed one of its signals or queues. Above 3000, it also puts
   * off the warning about a test that seems stuck.
   *
   * @default {500}
   */
  deadlockAfter?: number;
  /**
   * Stretches each `sleep` to between one and two times its length, by the
   * seed. A `timeout` keeps its length.
   *
   * @default {false}
   */
  latency?: boolean;
}

/** One performance of an effect: the `nth` in a run, counted from 1. */
export interface Performance {
  effect: string;
  nth: number;
}

/** What `explore` puts into one run. */
export interface Faults {
  /** The point at which to halt the operation, counted from 1. */
  haltAt?: number;
  /** The performance that is to throw. */
  failAt?: Performance;
}

/** All that decides one run: the `replay` of an error from `explore`. */
export interface Replay extends TestOptions, Faults {}

export function checkOptions(action: string, options: TestOptions): void {
  if (typeof options !== "object" || options === null) {
    throw refusal(action, "options must be an object", options);
  }
  const { seed, maxHold, deadlockAfter } = options;
  if (seed !== undefined && !Number.isSafeInteger(seed)) {
    throw refusal(action, "seed must be an integer", seed);
  }
  for (const [name, value] of Object.entries({ maxHold, deadlockAfter })) {
    if (value !== undefined && !(typeof value === "number" && value >= 0)) {
      throw refusal(action, `${name} must be 0 or more milliseconds`, value);
    }
  }
  checkSwitch(action, "latency", options.latency);
}

export function checkSwitch(
  action: string,
  name: string,
  value: unknown,
): void {
  if (value !== undefined && typeof value !== "boolean") {
    throw refusal(action, `${name} must be true or false`, value);
  }
}

export function checkCount(action: string, name: string, value: unknown): void {
  if (!Number.isSafeInteger(value) || (value as number) < 1) {
    throw refusal(action, `${name} must be an integer of 1 or more`, value);
  }
}

export function checkFaults(action: string, { haltAt, failAt }: Faults): void {
  if (haltAt !== undefined) checkCount(action, "haltAt", haltAt);
  if (failAt === undefined) return;
  if (typeof failAt?.effect !== "string") {
    const rule = 'failAt must be like { effect: "name", nth: 1 }';
    throw refusal(action, rule, failAt);
  }
  checkCount(action, "failAt.nth", failAt.nth);
}

export function hasFaults({ haltAt, failAt }: Faults): boolean {
  return haltAt !== undefined || failAt !== undefined;
}

/** The call that repeats a run, as source code. */
export function replayCall(replay: Replay): string {
  const { seed, latency, haltAt, failAt, maxHold, deadlockAfter } = replay;
  const options = { seed, latency, haltAt, failAt, maxHold, deadlockAfter };
  return `runTest(operation, ${literal(options)})`;
}

function literal(value: unknown): string {
  if (typeof value !== "object") return show(value);
  const fields = Object.entries(value!)
    .filter(([, field]) => field !== undefined)
    .map(([name, field]) => `${name}: ${literal(field)}`);
  return `{ ${fields.join(", ")} }`;
}
