import { type RunOptions, TerminalError } from "@restatedev/restate-sdk";
import {
  type AnyOperation,
  checkFunction,
  type Operation,
  primitive,
  refusal,
  type Requirements,
  type Run,
} from "../../base/mod.ts";
import { NO_BUILDING } from "../../context/factory.ts";
import {
  currentFrame,
  shielded,
  suspension,
  withLayer,
} from "../../kernel/mod.ts";
import type {
  Called,
  CallNeeds,
  NotData,
  Returning,
} from "../../operations/call.ts";
import { call } from "../../operations/mod.ts";
import { currentAttempt } from "./attempt.ts";
import { runInPlace } from "./in-place.ts";
import { checkOptions, type StepOptions } from "./options.ts";

/**
 * Runs `fn` and records its result in the journal, so that a replay gives that
 * result and does not run `fn` again. This is Restate's `ctx.run`, and `options`
 * are that method's. `fn` is a plain, async or generator function. It has its
 * caller's contexts, runs on the real clock, and may wait for anything.
 *
 * A step that has started finishes before a halt goes on. It may run twice if the
 * process dies inside it. Outside a durable handler, as under `runTest`, it runs
 * in place and nothing is recorded.
 *
 * @throws {TerminalError} If `fn` throws one, or still fails when the retries that `options` allow are used up. Restate retries any other failure.
 *
 * @example
 * ```ts
 * import { acquire } from "@espalier/core";
 * import { step } from "@espalier/core/restate";
 * import { runTest } from "@espalier/core/testing";
 *
 * await runTest(function* () {
 *   const seat = yield* acquire(
 *     () => step("hold", () => Promise.resolve("14C")),
 *     (seat) => step("release", () => console.log("released", seat)),
 *   );
 *   console.log("holding", seat);
 * });
 * ```
 */
export function step<T, R = never>(
  name: string,
  fn: () => Operation<T, R> & NotData,
  options?: RunOptions<T>,
): Operation<T, Requirements<R>>;
/** A step that is an async function. */
export function step<T>(
  name: string,
  fn: () => PromiseLike<T>,
  options?: RunOptions<T>,
): Operation<T>;
/** A step that is a plain function, or one that returns now one thing and now another. */
export function step<Returned>(
  name: string,
  fn: () => Returning<Returned>,
  options?: RunOptions<Returned>,
): Operation<Called<Returned>, CallNeeds<Returned>>;
export function step(
  name: string,
  fn: () => unknown,
  options: RunOptions<unknown> = {},
): AnyOperation {
  if (typeof name !== "string") {
    throw refusal("make a step", "its name comes first, as a string", name);
  }
  checkFunction("make a step", fn);
  const checked = checkOptions(options);
  const work = (): AnyOperation => primitive(startWork, fn);
  // The task tree shows the work under the step's name.
  Object.defineProperty(work, "name", { value: name });
  return primitive(startStep, work, checked);
}

function startWork(fn: () => unknown): Run {
  return withLayer(NO_BUILDING, refuseToBuild, call(fn));
}

/** A replay does not run the step, so it would neither build the context nor close it. */
function refuseToBuild(name: string): Error {
  return new TerminalError(
    `Cannot build context ${name} from inside a step: yield* its expect() before the step, or provide a ready value`,
  );
}

function startStep(
  work: () => AnyOperation,
  options: StepOptions,
): Run {
  // A task that has halted itself starts nothing more.
  if (currentFrame().isDue()) return suspension;
  const attempt = currentAttempt();
  return shielded(
    attempt
      ? primitive(() => attempt.step(work, options))
      : runInPlace(work, options),
  );
}
