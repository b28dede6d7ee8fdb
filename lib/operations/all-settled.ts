import {
  type AnyOperation,
  type Needs,
  type Operation,
  primitive,
  type Result,
  type Yielded,
} from "../base/mod.ts";
import { disregard } from "../kernel/mod.ts";
import { scoped } from "./call.ts";
import { all, checkMembers } from "./combine.ts";
import { Err, Ok } from "./result.ts";

/**
 * Runs operations at the same time, each in its own task, and gives a `Result`
 * for each, in order. A failure stops no other member. That of a task which a
 * member started, or of its cleanup, counts as the member's own.
 *
 * @example
 * ```ts
 * import { allSettled, call, run } from "@espalier/core";
 *
 * const [good, bad] = await run(() =>
 *   allSettled([call(() => JSON.parse("1")), call(() => JSON.parse("?"))])
 * );
 * console.log(good.ok, bad.ok); // true false
 * ```
 */
export function allSettled<
  Operations extends readonly Operation<unknown, unknown>[] | [],
>(
  operations: Operations,
): Operation<
  { -readonly [K in keyof Operations]: Result<Yielded<Operations[K]>> },
  Needs<Operations[number]>
> {
  checkMembers("settle all", operations);
  return primitive(settleAll, operations) as Operation<never>;
}

function* settleAll(
  members: readonly AnyOperation[],
): Generator<unknown, Result<unknown>[]> {
  let results: Result<unknown>[] | undefined;
  try {
    return results = yield* all(
      members.map((member) => primitive(settle, member)),
    );
  } finally {
    if (!results) { for (const member of members) disregard(member); }
  }
}

function* settle(member: AnyOperation): Generator<unknown, Result<unknown>> {
  try {
    return Ok(yield* scoped(() => member));
  } catch (error) {
    return Err(error);
  }
}
