import {
  checkFunction,
  isOperation,
  isThenable,
  iterate,
} from "../kernel/checks.ts";
import { boundary } from "../kernel/frame.ts";
import { ENDED, primitive, type Run } from "../kernel/operation.ts";
import { currentFiber } from "../kernel/state.ts";
import type { Operation } from "../kernel/types.ts";
import type { CallNeeds } from "./call.ts";
import { awaitPromise } from "./until.ts";

/**
 * Runs `cleanup` when the current scope ends, however it ends, after everything
 * that was started later. It may be a plain, async or generator function, and is
 * never cut short.
 *
 * @example
 * ```ts
 * import { ensure, run, sleep } from "@espalier/core";
 *
 * await run(function* () {
 *   const timer = setInterval(() => console.log("tick"), 5);
 *   yield* ensure(() => clearInterval(timer));
 *   yield* sleep(12);
 * });
 * ```
 */
export function ensure<Returned = void>(
  cleanup: () => Returned,
): Operation<void, CallNeeds<Returned>> {
  checkFunction("ensure", cleanup);
  return primitive(register, cleanup);
}

function register(cleanup: () => unknown): Run<void> {
  currentFiber().frame.defer(primitive(finalize, cleanup));
  return ENDED;
}

function finalize(cleanup: () => unknown): Run {
  return awaitCleanup(cleanup());
}

/** A run of what a cleanup function returned. An operation gets a boundary, so that its own children's failures stop it. */
export function awaitCleanup(result: unknown): Run {
  if (isOperation(result)) return boundary(iterate, result);
  return isThenable(result) ? awaitPromise(result) : ENDED;
}
