import { checkFunction } from "../kernel/checks.ts";
import { Answer, primitive, type Run } from "../kernel/operation.ts";
import { currentFiber } from "../kernel/state.ts";
import type { Operation } from "../kernel/types.ts";
import { call, type CallNeeds } from "./call.ts";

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
  return primitive(register, call<unknown>(cleanup));
}

function register(cleanup: Operation<unknown>): Run<void> {
  currentFiber().frame.defer(cleanup);
  return new Answer(undefined);
}
