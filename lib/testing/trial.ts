import { type AnyOperation, causes, type Operation } from "../base/mod.ts";
import { type FiberRef, rootFrame } from "../kernel/mod.ts";
import type { Replay } from "./options.ts";
import { type Point, Probe, type Targets } from "./probe.ts";
import { startTest } from "./start-test.ts";

/** One run of an operation, with whatever halt and failure its `replay` asks for. */
export interface Trial {
  readonly replay: Replay;
  readonly value: unknown;
  /** Absent if the run ended well, was only halted, or threw only what was put in. */
  readonly failure: { readonly cause: unknown } | undefined;
  readonly points: readonly Point[];
  /** How many of `points` the run had passed at its last halt or failure. */
  readonly passed: number;
  /** Where each halt or failure was put, with the task tree. */
  readonly scenes: readonly string[];
  /** Whether the run ended before the place of a halt or failure. */
  readonly missed: boolean;
}

export function* runTrial(
  operation: () => AnyOperation,
  replay: Replay,
  targets: Targets = targetsOf(replay),
): Operation<Trial> {
  let root!: FiberRef;
  let probe!: Probe;
  const test = startTest(rootFrame(), operation, replay, (fiber, clock) => {
    root = fiber;
    probe = new Probe(fiber, clock, replay, targets);
  });
  let value: unknown;
  let failure: Trial["failure"];
  try {
    value = yield* test;
  } catch (cause) {
    // A task that is halted cleanly has no failures. A `HaltError` among them came from a join.
    if (root.failures && !stemsFrom(cause, probe.injected)) failure = { cause };
  } finally {
    probe.stop();
    yield* test.halt();
  }
  const { points, passed, scenes } = probe;
  const missed = scenes.length < countFaults(replay);
  return { replay, value, failure, points, passed, scenes, missed };
}

/** The kinds of point that it takes to put in the faults of `replay`. */
export function targetsOf({ haltAt, failAt }: Replay): Targets {
  return {
    halts: haltAt !== undefined,
    effects: failAt ? [failAt.effect] : [],
  };
}

function countFaults({ haltAt, failAt }: Replay): number {
  return [haltAt, failAt].filter(Boolean).length;
}

/** Whether every failure in `error` is `source`, or passes it on as a `cause` or as all of its `errors`. `outer` guards against a circle. */
function stemsFrom(
  error: unknown,
  source: Error | undefined,
  outer: unknown[] = [],
): boolean {
  return source !== undefined &&
    causes(error).every((each) =>
      each === source || (
        each !== undefined && !outer.includes(each) &&
        wrappedBy(each).some((group) =>
          group.every((inner) => stemsFrom(inner, source, [...outer, each]))
        )
      )
    );
}

/** An error's `cause`, and the `errors` of an `AggregateError` from any realm. */
function wrappedBy(error: unknown): unknown[][] {
  const { cause, errors } = Object(error);
  const isAggregate = Array.isArray(errors) && errors.length > 0;
  return isAggregate ? [[cause], errors] : [[cause]];
}
