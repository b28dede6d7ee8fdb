import { refusal } from "../base/mod.ts";

/** A runner's `describe` or `it`. Runners differ in what else they take. */
export interface Declare {
  (name: string, body: () => never): unknown;
  skip(name: string, body: () => never): unknown;
  only(name: string, body: () => never): unknown;
}

/** A runner's hook. */
export type Hook = (body: () => Promise<void>) => unknown;

/**
 * What `node:test`, `@std/testing/bdd`, Vitest, `@jest/globals`, Mocha and
 * `bun:test` have in common. The whole module of any of them will do. `before`
 * and `after` stand in for `beforeAll` and `afterAll`, and only `beforeAll` and
 * `afterAll` need either pair.
 *
 * @example
 * ```ts
 * import { after, before, describe, it } from "node:test";
 * import type { Runner } from "@espalier/core/testing";
 *
 * const runner: Runner = { describe, it, before, after };
 * ```
 */
export interface Runner {
  /** Declares a suite. */
  describe: Declare;
  /** Declares a test. */
  it: Declare;
  /** Runs before a suite's first test. */
  beforeAll?: Hook;
  /** Runs after a suite's last test. */
  afterAll?: Hook;
  /** What `node:test` and Mocha call `beforeAll`. */
  before?: Hook;
  /** What `node:test` and Mocha call `afterAll`. */
  after?: Hook;
  /** With `afterEach`, lets a test be halted when Jest, Mocha or `bun:test` times it out. Hooks that are operations do not use it. */
  beforeEach?: Hook;
  /** See `beforeEach`. */
  afterEach?: Hook;
}

export function checkRunner(runner: Runner): void {
  for (const name of ["describe", "it"] as const) {
    if (typeof runner?.[name] !== "function") {
      throw refusal(
        "adapt a test runner",
        `its ${name} must be a function, as in bdd({ describe, it })`,
        runner?.[name],
      );
    }
  }
}

/** The runner's hooks around a whole suite, under either pair of names. */
export function suiteHooks(runner: Runner): { before: Hook; after: Hook } {
  const before = runner.beforeAll ?? runner.before;
  const after = runner.afterAll ?? runner.after;
  if (before && after) return { before, after };
  throw new TypeError(
    "Cannot add a hook around a suite: give bdd() the runner's beforeAll and afterAll, or before and after",
  );
}
