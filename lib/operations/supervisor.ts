import {
  causes,
  checkFunction,
  type Operation,
  primitive,
  type Requirement,
  type Run,
  type Scope,
  suppress,
} from "../base/mod.ts";
import { handleOf } from "../kernel/mod.ts";
import { call, type CallNeeds, type Returning } from "./call.ts";
import { ensure } from "./ensure.ts";
import { type Demanded, ownScope, useScope } from "./scope.ts";
import { shield } from "./shield.ts";

/**
 * Gives a scope whose tasks fail on their own: the failure goes to `onError`,
 * and the other tasks carry on. It closes with the caller's scope, and errors
 * from halting its tasks then are thrown there. Contexts and effects named after
 * `onError` are required and held, as with {@linkcode useScope}.
 *
 * `onError` may be a plain, async or generator function. It runs with the
 * caller's contexts, and is never cut short. If it fails, the caller's scope
 * fails with both errors.
 *
 * @example
 * ```ts
 * import { run, sleep, useSupervisor } from "@espalier/core";
 *
 * await run(function* () {
 *   const jobs = yield* useSupervisor((error) => console.log("failed:", error));
 *   jobs.run(function* () {
 *     throw new Error("one bad job");
 *   });
 *   yield* jobs.run(() => sleep(1)); // spared
 * });
 * ```
 */
export function useSupervisor<
  Returned = void,
  Held extends Requirement<string, string>[] = [],
>(
  onError: (error: unknown) => Returning<Returned>,
  ..._requirements: Held
): Operation<
  Scope<Held[number]>,
  Demanded<Held[number]> | CallNeeds<Returned>
> {
  checkFunction("supervise", onError);
  return primitive(supervise<Held[number]>, onError);
}

type OnError = (error: unknown) => unknown;

function* supervise<Held>(onError: OnError): Run<Scope<Held>> {
  const owner = yield* useScope();
  // A report is a task, and on a very deep stack a task is queued rather than
  // started. Those that the owner closes before they start are made as it closes.
  const unstarted = new Set<() => Operation<void>>();
  yield* ensure(() => unstarted.forEach((start) => owner.run(start)));
  return ownScope<Held>(handleOf("supervise", owner), (error) => {
    const start = (): Operation<void> => {
      unstarted.delete(start);
      return shield(report(onError, error));
    };
    unstarted.add(start);
    owner.run(start);
  });
}

function* report(onError: OnError, error: unknown): Operation<void> {
  try {
    yield* call(onError, error);
  } catch (fault) {
    const rethrown = Object.is(fault, error) || causes(fault).includes(error);
    throw rethrown ? fault : suppress(fault, error);
  }
}
