/**
 * Tests concurrent code on a virtual clock, and under many orders of its tasks.
 *
 * @example
 * ```ts
 * import { sleep } from "@espalier/core";
 * import { runTest } from "@espalier/core/testing";
 *
 * await runTest(() => sleep(3_600_000));
 * ```
 *
 * @module
 */
export {
  type Bdd,
  bdd,
  type BddOptions,
  type DeclareSuite,
  type DeclareTest,
} from "./bdd.ts";
export { explore, type ExploreOptions } from "./explore.ts";
export type { TestOptions } from "./options.ts";
export { runTest } from "./run-test.ts";
export type { Runner } from "./runner.ts";
