/**
 * Performs hand-written effects in Effection's form, `{ description, enter }`.
 * The seam is `kernel.performEffect`.
 *
 * @module
 */
import {
  type Effect,
  primitive,
  refusal,
  type Resolve,
  type Result,
  type Run,
} from "../../base/mod.ts";
import { batch } from "../scheduler/scheduler.ts";
import { PARKED } from "../state.ts";
import { scopeOf } from "../tasks/scope.ts";
import type { Frame } from "../tree/frame.ts";
import { shielded } from "../tree/shield.ts";
import { unwindLater } from "../tree/unwind.ts";
import { Wait, type WaitKind, waitKind } from "../waiting/wait.ts";
import { traced } from "./trail.ts";

type Callback = (resolve: Resolve<Result<unknown>>) => void;

/** Waits for a callback that is given a `Result`. The handle is the effect's description. */
const answer: WaitKind<unknown, Callback, string> = /* @__PURE__ */ waitKind({
  describe: (wait) => wait.handle ?? "effect",
  external: true,
  begin(wait): void {
    const deliver = (result: Result<unknown>): void => {
      if (result.ok) return wait.resolve(result.value);
      // This is how `Err` wraps a value that is not an error.
      const { error } = result;
      wait.reject(error?.name === "ThrownValueError" ? error.cause : error);
    };
    // Effection's `until` calls back from a promise.
    wait.subject((result) => batch(deliver, result, undefined, false));
  },
});

function awaitAnswer(effect: Effect, callback: Callback): Iterable<unknown> {
  return primitive(() => new Wait(answer, callback, effect.description));
}

function* enterAndExit(frame: Frame, effect: Effect): Generator<unknown> {
  if (typeof effect?.enter !== "function") {
    throw traced(refusal(
      "yield",
      "write yield* and not yield, and wrap an iterable of data in an object",
      effect,
    ));
  }
  let exit: Callback | undefined;
  try {
    return yield* awaitAnswer(effect, (resolve) => {
      exit = effect.enter(resolve, { scope: scopeOf(frame) });
    });
  } finally {
    if (exit) yield* shielded(awaitAnswer(effect, exit));
  }
}

/**
 * Performs what `frame.run` has just yielded. That run is set aside meanwhile, and
 * is then resumed with the outcome, or unwound if the frame was interrupted.
 */
export function performEffect(frame: Frame, yielded: unknown): void {
  const run = frame.run!;
  const effect = enterAndExit(frame, yielded as Effect);
  const resume = (): Run => (frame.callers!.pop(), frame.run = run);
  unwindLater(frame, run);
  frame.run = {
    next(): IteratorResult<unknown> {
      let result;
      try {
        result = effect.next();
      } catch (error) {
        if (!resume().throw) throw error;
        try {
          return run.throw!(error);
        } catch (thrown) {
          // A delegate without `throw` is closed, and the engine complains in place of `error`.
          throw isEngineComplaint(thrown) ? error : thrown;
        }
      }
      return result.done ? resume().next(result.value) : PARKED;
    },
    return: (value) => effect.return(value),
  };
}

function isEngineComplaint(error: unknown): boolean {
  return error instanceof TypeError &&
    /iterator.*\bthrow\b/i.test(error.message);
}
