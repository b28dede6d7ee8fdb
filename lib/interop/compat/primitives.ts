import * as core from "../../../mod.ts";
import type { Operation, WithResolvers } from "../../../mod.ts";
import { checkFunction, primitive } from "../../base/mod.ts";
import { callAndGiveWay } from "./order.ts";
import { borrowable, lending } from "./shapes.ts";

/**
 * Waits for a callback. The function that the executor returns is called when the
 * wait is over or the task is halted.
 *
 * @example
 * ```ts
 * import { action, run } from "@espalier/core/compat";
 *
 * await run(function* () {
 *   yield* action<void>((resolve) => {
 *     const timer = setTimeout(resolve, 1);
 *     return () => clearTimeout(timer);
 *   });
 * });
 * ```
 */
export const action: typeof core.action = /* @__PURE__ */ lending(core.action);

/**
 * Turns a plain function into one that returns an operation. The tasks that are
 * ready after the call run before the caller goes on, and the tasks that those
 * spawn run after.
 *
 * @example
 * ```ts
 * import { lift, run } from "@espalier/core/compat";
 *
 * await run(() => lift(console.log)("hello"));
 * ```
 */
export function lift<Args extends unknown[], T>(
  fn: (...args: Args) => T,
): (...args: Args) => Operation<T> {
  checkFunction("lift", fn);
  return (...args) =>
    borrowable(primitive(callAndGiveWay<T>, () => fn(...args)));
}

/**
 * Runs a body as a child task, and gives the value that the body provides. The
 * task lasts as long as the caller's scope.
 *
 * @example
 * ```ts
 * import { resource, run } from "@espalier/core/compat";
 *
 * await run(() => resource<number>((provide) => provide(7)));
 * ```
 */
export const resource: typeof core.resource = /* @__PURE__ */ lending(
  core.resource,
);

/**
 * Runs an operation in a scope of its own, which has closed by the time the
 * operation ends.
 *
 * @example
 * ```ts
 * import { run, scoped, useAbortSignal } from "@espalier/core/compat";
 *
 * await run(function* () {
 *   const signal = yield* scoped(useAbortSignal);
 *   console.log(signal.aborted); // true
 * });
 * ```
 */
export const scoped: typeof core.scoped = /* @__PURE__ */ lending(core.scoped);

/**
 * Waits until the task is halted.
 *
 * @example
 * ```ts
 * import { run, suspend } from "@espalier/core/compat";
 *
 * await run(suspend).halt();
 * ```
 */
export const suspend: typeof core.suspend = /* @__PURE__ */ lending(
  core.suspend,
);

/**
 * Waits for a promise.
 *
 * @example
 * ```ts
 * import { run, until } from "@espalier/core/compat";
 *
 * await run(() => until(Promise.resolve(7)));
 * ```
 */
export const until: typeof core.until = /* @__PURE__ */ lending(core.until);

/**
 * Gives a signal that is aborted when the current scope ends.
 *
 * @example
 * ```ts
 * import { run, useAbortSignal } from "@espalier/core/compat";
 *
 * await run(function* () {
 *   const signal = yield* useAbortSignal();
 *   signal.addEventListener("abort", () => console.log("ended"));
 * });
 * ```
 */
export const useAbortSignal: typeof core.useAbortSignal =
  /* @__PURE__ */ lending(core.useAbortSignal);

/**
 * Gives back a disposable value, and disposes of it when the current scope ends.
 *
 * @example
 * ```ts
 * import { run, using } from "@espalier/core/compat";
 *
 * await run(() => using({ [Symbol.dispose]: () => console.log("disposed") }));
 * ```
 */
export const using: typeof core.using = /* @__PURE__ */ lending(core.using);

/**
 * Makes an operation whose outcome is decided from outside.
 *
 * @example
 * ```ts
 * import { run, withResolvers } from "@espalier/core/compat";
 *
 * await run(function* () {
 *   const { operation, resolve } = withResolvers<number>();
 *   setTimeout(() => resolve(7), 1);
 *   console.log(yield* operation);
 * });
 * ```
 */
export function withResolvers<T>(description?: string): WithResolvers<T> {
  const resolvers = core.withResolvers<T>(description);
  borrowable(resolvers.operation);
  return resolvers;
}
