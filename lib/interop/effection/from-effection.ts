import type * as effection from "effection";
import { merge, type Operation, primitive } from "../../base/mod.ts";
import { currentFrame, mayGoOn, shielded } from "../../kernel/mod.ts";
import { giveWay } from "../../operations/give-way.ts";
import { shield, toOperation } from "../../operations/shield.ts";
import { moveToOurs } from "./contexts.ts";
import { Crossing } from "./crossing.ts";

/**
 * Runs an operation of the real `effection` package inside one of our tasks. It
 * opens no scope: the resources, tasks and context values that it leaves are the
 * caller's. A halt waits for its teardown.
 *
 * @example
 * ```ts
 * import { run } from "@espalier/core";
 * import { fromEffection } from "@espalier/core/effection";
 * import * as effection from "effection";
 *
 * await run(function* () {
 *   const signal = yield* fromEffection(effection.useAbortSignal());
 *   console.log(signal.aborted); // false, until this task ends
 * });
 * ```
 */
export function fromEffection<T>(
  operation: effection.Operation<T> | (() => effection.Operation<T>),
): Operation<T> {
  const job = toOperation("run under Effection", operation);
  return primitive(cross<T>, job as effection.Operation<T>);
}

function* cross<T>(operation: effection.Operation<T>): Generator<unknown, T> {
  // A halted task starts nothing more, and a looping one is held here.
  if (!mayGoOn()) yield* giveWay;
  const frame = currentFrame();
  const crossing = new Crossing(frame, operation);
  const { errors } = crossing;
  let halted = true;
  try {
    yield* crossing.run();
    if (crossing.isClosing()) yield* shielded(crossing.close());
    halted = false;
  } finally {
    if (halted) {
      yield* shield(crossing.close());
      for (const error of errors) frame.record(error);
    }
  }
  moveToOurs(crossing.scope, crossing.env);
  if (errors.size > 0) throw merge([...errors].map((error, at) => [error, at]));
  return crossing.value as T;
}
