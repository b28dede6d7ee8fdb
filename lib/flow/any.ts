import {
  type AnyOperation,
  checkOperation,
  iterate,
  type Needs,
  type Operation,
  primitive,
  refusal,
  type Run,
  suppress,
  type Yielded,
} from "../base/mod.ts";
import { now, race, scoped, shield, suspend } from "../operations/mod.ts";

/**
 * Runs operations at the same time, each in its own task. The first to succeed
 * gives the result, once the rest have been halted. The failure of a task which a
 * member started, or of its cleanup, counts as the member's own.
 *
 * @throws {AggregateError} If none succeeds, with the errors in the members' order.
 *
 * @example
 * ```ts
 * import { any, run, sleep } from "@espalier/core";
 *
 * function* mirror(name: string, delay: number) {
 *   yield* sleep(delay);
 *   if (name === "near") throw new Error("down");
 *   return name;
 * }
 *
 * console.log(await run(() => any([mirror("near", 1), mirror("far", 5)]))); // "far"
 * ```
 */
export function any<Member extends Operation<unknown, unknown>>(
  operations: readonly Member[],
): Operation<Yielded<Member>, Needs<Member>> {
  const action = "run any";
  if (!Array.isArray(operations)) {
    throw refusal(action, "expected an array of operations", operations);
  }
  for (const operation of operations) checkOperation(action, operation);
  return primitive(firstSuccess, operations) as Operation<never>;
}

interface Contest {
  readonly members: readonly AnyOperation[];
  readonly errors: unknown[];
  started: number;
  failed: number;
}

function* firstSuccess(operations: readonly AnyOperation[]): Run {
  const members = [...operations];
  if (members.length === 0) throw allFailed([]);
  const errors = members.map(() => undefined);
  const contest: Contest = { members, errors, started: 0, failed: 0 };
  try {
    return yield* race(members.map((_, index) => attempt(contest, index)));
  } finally {
    // A race that they lose at once keeps their promises from being unhandled rejections.
    const unstarted = members.slice(contest.started);
    if (unstarted.length > 0) yield* shield(race([now(), ...unstarted]));
  }
}

interface Outcome {
  value?: unknown;
  failure?: { error: unknown };
}

function* attempt(contest: Contest, index: number): Operation<unknown> {
  const outcome: Outcome = {};
  contest.started++;
  try {
    yield* scoped(() => settle(contest.members[index], outcome));
  } catch (error) {
    const earlier = outcome.failure;
    const isNew = earlier && !Object.is(earlier.error, error);
    outcome.failure = { error: isNew ? suppress(error, earlier.error) : error };
  }
  if (!outcome.failure) return outcome.value;
  contest.errors[index] = outcome.failure.error;
  if (++contest.failed < contest.members.length) yield* suspend();
  throw allFailed(contest.errors);
}

/** Catches inside the boundary, or a member that is still closing when another wins would fail the race. */
function* settle(member: AnyOperation, outcome: Outcome): Operation<void> {
  try {
    outcome.value = yield* primitive(iterate<unknown>, member);
  } catch (error) {
    outcome.failure = { error };
  }
}

function allFailed(errors: unknown[]): AggregateError {
  return new AggregateError(
    errors,
    `None of ${errors.length} operations succeeded`,
  );
}
