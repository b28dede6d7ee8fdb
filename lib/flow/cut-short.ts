import {
  type AnyOperation,
  causes,
  iterateBody,
  type Operation,
  primitive,
  suppress,
} from "../base/mod.ts";
import { race, suspend } from "../operations/mod.ts";

interface Contest<T> {
  /** Whether the body has returned or thrown by itself. What it started may still be closing. */
  ended: boolean;
  triggered: boolean;
  value: T | undefined;
}

/**
 * Runs `body` as a boundary, unless `trigger` ends first: then it halts the body
 * and throws `reason()`.
 *
 * The trigger fails nothing by itself. The reason is thrown from here, after the
 * teardown, so its stack shows the caller, and a halt from outside drops it.
 */
export function* cutShort<T>(
  body: () => AnyOperation<T>,
  trigger: Operation<void>,
  reason: () => unknown,
): Operation<T> {
  const contest: Contest<T> = {
    ended: false,
    triggered: false,
    value: undefined,
  };
  try {
    // Members close newest first, so the trigger cannot fire during a teardown.
    yield* race([work(contest, body), watch(contest, trigger)]);
  } catch (error) {
    if (contest.ended || !contest.triggered) throw error;
    const cause = reason();
    throw causes(error).includes(cause) ? error : suppress(error, cause);
  }
  if (!contest.ended) throw reason();
  return contest.value as T;
}

function* work<T>(
  contest: Contest<T>,
  body: () => AnyOperation<T>,
): Operation<void> {
  try {
    contest.value = yield* primitive(iterateBody<T>, body);
    contest.ended = true;
  } catch (error) {
    contest.ended = true;
    throw error;
  } finally {
    // Stopped before the trigger, so by the crash of something that it started.
    contest.ended ||= !contest.triggered;
  }
}

function* watch(
  contest: Contest<unknown>,
  trigger: Operation<void>,
): Operation<void> {
  yield* trigger;
  if (contest.ended) yield* suspend();
  contest.triggered = true;
}
