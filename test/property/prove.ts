import fc from "fast-check";
import { execute } from "./execute.ts";
import { cases } from "./program.ts";

/** The number of programs in the test. */
export const QUICK = 8000;
const MOST_STATEMENTS = 16;

/** Runs random programs. If one breaks a rule, throws with the smallest that does. */
export async function prove(
  programs: number,
  seed: number,
  { shrink } = { shrink: true },
): Promise<void> {
  const { stackTraceLimit } = Error;
  // The library's errors would otherwise cost more than the programs.
  Error.stackTraceLimit = 0;
  const result = await fc.check(
    fc.asyncProperty(cases(MOST_STATEMENTS), execute),
    { numRuns: programs, seed, endOnFailure: !shrink },
  ).finally(() => Error.stackTraceLimit = stackTraceLimit);
  if (!result.failed) return;
  throw new Error(
    `Program ${result.numRuns} of seed ${seed} failed.\n${
      Object(result.errorInstance).message
    }`,
    { cause: result.errorInstance },
  );
}
