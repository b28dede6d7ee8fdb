import {
  type AnyOperation,
  checkOperation,
  type Needs,
  type Operation,
  primitive,
  refusal,
  type Yielded,
} from "../base/mod.ts";
import { startGroup } from "../kernel/mod.ts";

type Members = readonly AnyOperation[];

/**
 * Runs operations at the same time, each in its own task, and gives their
 * results in order. If one fails, the rest are halted before the error is thrown.
 *
 * @example
 * ```ts
 * import { all, run, until } from "@espalier/core";
 *
 * const [count, name] = await run(() =>
 *   all([until(Promise.resolve(1)), until(Promise.resolve("one"))])
 * );
 * ```
 */
export function all<
  Operations extends readonly Operation<unknown, unknown>[] | [],
>(
  operations: Operations,
): Operation<
  { -readonly [K in keyof Operations]: Yielded<Operations[K]> },
  Needs<Operations[number]>
> {
  checkMembers("run all", operations);
  return primitive(startGroup, operations, false) as Operation<never>;
}

/**
 * Runs operations at the same time, each in its own task. The first to end gives
 * the result or the error, once the rest have been halted.
 *
 * @throws {TypeError} If there are no operations, since that would never end.
 *
 * @example
 * ```ts
 * import { race, run, sleep, until } from "@espalier/core";
 *
 * const winner = await run(() =>
 *   race([sleep(60_000), until(Promise.resolve("quick"))])
 * );
 * ```
 */
export function race<Member extends Operation<unknown, unknown>>(
  operations: readonly Member[],
): Operation<Yielded<Member>, Needs<Member>> {
  checkMembers("race", operations);
  if (operations.length === 0) {
    throw new TypeError(
      "Cannot race no operations: it would never end, so use suspend() if you mean that",
    );
  }
  return primitive(startGroup, operations, true) as Operation<never>;
}

export function checkMembers(action: string, members: Members): void {
  if (!Array.isArray(members)) {
    throw refusal(action, "expected an array of operations", members);
  }
  for (const member of members) checkOperation(action, member);
}
