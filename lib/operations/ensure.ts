import {
  type AnyOperation,
  checkFunction,
  ENDED,
  isGeneratorFunction,
  isOperation,
  isThenable,
  iterateBody,
  type Operation,
  primitive,
  type Run,
} from "../base/mod.ts";
import { awaitPromise, boundary, currentFrame } from "../kernel/mod.ts";
import { type CallNeeds, follow, type Returning } from "./call.ts";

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
  cleanup: () => Returning<Returned>,
): Operation<void, CallNeeds<Returned>> {
  checkFunction("ensure", cleanup);
  return primitive(register, cleanup);
}

function register(cleanup: () => unknown): Run<void> {
  currentFrame().defer(finalize, cleanup);
  return ENDED;
}

function finalize(cleanup: () => unknown): Run {
  return isGeneratorFunction(cleanup)
    ? boundary(iterateBody, cleanup as () => AnyOperation)
    : awaitCleanup(cleanup());
}

/** A run of what a cleanup function returned. An operation gets a boundary, so that its own children's failures stop it. */
export function awaitCleanup(result: unknown): Run {
  if (typeof result !== "object" || result === null) return ENDED;
  if (isOperation(result)) return boundary(follow, result);
  if (Reflect.get(result, Symbol.toStringTag) === "AsyncGenerator") {
    throw new TypeError(
      "Cannot clean up with an async generator: write an async function, or function* with yield*",
    );
  }
  return isThenable(result) ? awaitPromise(result) : ENDED;
}
