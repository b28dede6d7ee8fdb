import {
  checkFunction,
  type Operation,
  primitive,
  type Run,
} from "../base/mod.ts";
import { Place, startWait, type WaitKind, waitKind } from "../kernel/mod.ts";

/**
 * Turns a plain function into one that returns an operation. After the function
 * has been called, the tasks that are ready run before the caller goes on.
 *
 * @example
 * ```ts
 * import { lift, run } from "@espalier/core";
 *
 * const log = lift(console.log);
 * await run(() => log("hello"));
 * ```
 */
export function lift<Args extends unknown[], T>(
  fn: (...args: Args) => T,
): (...args: Args) => Operation<T> {
  checkFunction("lift", fn);
  return (...args) => primitive(startLifted<T>, () => fn(...args));
}

const lifted: WaitKind<unknown, () => unknown> = /* @__PURE__ */ waitKind({
  describe: () => "lift",
  givesWay: Place.Last,
  begin(wait): void {
    wait.resolve(wait.subject());
  },
});

function startLifted<T>(fn: () => T): Run<T> {
  return startWait(lifted, fn) as Run<T>;
}
