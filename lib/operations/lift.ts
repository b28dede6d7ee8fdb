import {
  checkFunction,
  type Operation,
  primitive,
  type Run,
} from "../base/mod.ts";
import { GIVES_WAY, nothing, Wait, type WaitKind } from "../kernel/wait.ts";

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

const lifted: WaitKind<unknown, () => unknown> = {
  description: "lift",
  external: false,
  mode: GIVES_WAY,
  begin(wait): void {
    wait.resolve(wait.subject());
  },
  end: nothing,
};

function startLifted<T>(fn: () => T): Run<T> {
  return new Wait(lifted, fn) as Run<T>;
}
