import * as core from "../../../mod.ts";
import type { Operation, Result } from "../../../mod.ts";
import { checkFunction, primitive } from "../../base/mod.ts";
import { invoke } from "../../operations/call.ts";
import { checkMembers } from "../../operations/combine.ts";
import { raceTogether } from "./race.ts";
import { borrowable, lending } from "./shapes.ts";
import type { Yielded } from "./types.ts";
import type { Effect, Requirement, Requirements } from "../../base/mod.ts";
import type { Returning } from "../../operations/call.ts";

/**
 * Calls an async function, and waits for its result. Unlike the `call` of
 * `@espalier/core` it opens no scope, so what a generator function starts is the
 * caller's.
 *
 * @example
 * ```ts
 * import { call, run } from "@espalier/core/compat";
 *
 * console.log(await run(() => call(() => Promise.resolve(7))));
 * ```
 */
export function call<T, Args extends unknown[] = []>(
  fn: (...args: Args) => PromiseLike<T>,
): Operation<T>;
/** Calls a function, and runs the operation that it returns in the current scope. */
export function call<T, Args extends unknown[] = []>(
  fn: (...args: Args) => Operation<T>,
): Operation<T>;
/** The same for an operation that requires contexts or effects of `@espalier/core`. */
export function call<
  T,
  Args extends unknown[] = [],
  R extends Effect | Requirement<string, string> = never,
>(
  fn: (...args: Args) => Operation<T, R>,
): Operation<T, Requirements<R>>;
/** Calls a plain function. */
export function call<T, Args extends unknown[] = []>(
  fn: (...args: Args) => Returning<T>,
): Operation<T>;
export function call(
  fn: (...args: unknown[]) => unknown,
  ...args: unknown[]
): Operation<unknown> {
  checkFunction("call", fn);
  return borrowable(primitive(invoke, fn, args));
}

/**
 * Runs operations at the same time, and gives their results in order. If one
 * fails, the rest are halted.
 *
 * @example
 * ```ts
 * import { all, run, sleep } from "@espalier/core/compat";
 *
 * await run(() => all([sleep(1), sleep(2)]));
 * ```
 */
export function all<Members extends readonly Operation<unknown>[] | []>(
  operations: Members,
): Operation<{ -readonly [K in keyof Members]: Yielded<Members[K]> }> {
  return borrowable(core.all(listed(operations))) as Operation<never>;
}

/**
 * Runs operations at the same time, and gives a `Result` for each, in order.
 *
 * @example
 * ```ts
 * import { allSettled, run, sleep } from "@espalier/core/compat";
 *
 * const [slept] = await run(() => allSettled([sleep(1)]));
 * ```
 */
export function allSettled<Members extends readonly Operation<unknown>[] | []>(
  operations: Members,
): Operation<{ -readonly [K in keyof Members]: Result<Yielded<Members[K]>> }> {
  return borrowable(core.allSettled(listed(operations))) as Operation<never>;
}

/**
 * Gives the outcome of the first operation to end, and halts the rest. With no
 * operations it waits until it is halted.
 *
 * @example
 * ```ts
 * import { race, run, sleep } from "@espalier/core/compat";
 *
 * await run(() => race([sleep(1), sleep(60_000)]));
 * ```
 */
export function race<Member extends Operation<unknown>>(
  operations: readonly Member[],
): Operation<Yielded<Member>> {
  const members = listed(operations);
  checkMembers("race", members);
  return borrowable(primitive(raceTogether, members)) as Operation<never>;
}

/** Effection takes any iterable, whatever its types say. What is not one is left for the core to refuse. */
function listed(
  operations: readonly Operation<unknown>[],
): readonly Operation<unknown>[] {
  return Array.isArray(operations) || !(Symbol.iterator in Object(operations))
    ? operations
    : Array.from(operations);
}

/**
 * Runs `cleanup` when the current scope ends, and waits for the operation or
 * promise that it returns.
 *
 * @example
 * ```ts
 * import { ensure, run } from "@espalier/core/compat";
 *
 * await run(() => ensure(() => console.log("closed")));
 * ```
 */
export function ensure(
  cleanup: () => Operation<unknown> | void,
): Operation<void> {
  return borrowable(core.ensure(cleanup));
}

/**
 * Waits for some milliseconds. Like `setTimeout`, it takes what is not a number
 * for 0.
 *
 * @example
 * ```ts
 * import { run, sleep } from "@espalier/core/compat";
 *
 * await run(() => sleep(1));
 * ```
 */
export function sleep(duration: number): Operation<void> {
  return borrowable(core.sleep(Number(duration) || 0));
}

/**
 * Ends the program that `main` started, with a status and perhaps a message,
 * after its cleanup.
 *
 * @example
 * ```ts
 * import { exit, type Operation } from "@espalier/core/compat";
 *
 * function* check(args: string[]): Operation<void> {
 *   if (args.length === 0) yield* exit(2, "usage: greet <name>");
 * }
 * ```
 */
export const exit: (status: number, message?: string) => Operation<void> =
  /* @__PURE__ */ lending(core.exit);
