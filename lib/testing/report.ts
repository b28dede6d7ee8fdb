/**
 * Puts what a search found into words.
 *
 * @module
 */
import { printable, show } from "../base/mod.ts";
import { replayCall } from "./options.ts";
import type { Findings, Found } from "./search.ts";

export function errorFor(
  { trial, run }: Found,
  runs: number,
  findings: Findings,
): Error {
  const { replay, scenes, failure } = trial;
  const { seed } = replay;
  const { cause } = failure!;
  const message = [
    `Run ${run} of ${runs} failed with seed ${seed}, which ${
      replayCall(replay)
    } repeats: ${textOf(cause)}`,
    ...scenes,
    ...divergenceIn(findings),
  ].join("\n\n");
  return Object.assign(new Error(message, { cause }), { seed, replay });
}

/** An error from another realm, as under Jest, is no `instanceof Error`. */
function textOf(error: unknown): string {
  const { message } = Object(error);
  return typeof message === "string" ? message : show(error);
}

/** What a search that found no failure left undone. */
export function warningsFor(findings: Findings, runs: number): string[] {
  const { points, pairs, unperformed, divergence } = findings;
  const warnings = divergenceIn(findings);
  const advice = divergence ? "" : " Raise runs to cover them all.";
  if (points && points.covered < points.total) {
    warnings.push(
      `explore covered ${points.covered} of ${points.total} points in ${runs} runs.${advice}`,
    );
  } else if (pairs && pairs.covered < pairs.total) {
    warnings.push(
      `explore covered every point, and ${pairs.covered} of ${pairs.total} pairs of a halt and a failure, in ${runs} runs.${advice}`,
    );
  }
  for (const effect of unperformed) {
    warnings.push(
      `explore could not make ${printable(effect)} fail: no run performed it.`,
    );
  }
  return warnings;
}

function divergenceIn({ divergence }: Findings): string[] {
  if (!divergence) return [];
  const { seed, sign } = divergence;
  return [
    `The operation does not repeat under seed ${seed}: ${
      printable(sign)
    }. So explore may miss points, and a replay may differ. Make its state inside it, and keep real I/O, Date and Math.random out of it.`,
  ];
}
