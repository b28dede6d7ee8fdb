import * as effection from "effection";
import type { Operation, Satisfied } from "../../base/mod.ts";
import { isScope } from "../../kernel/mod.ts";
import { toOperation } from "../../operations/shield.ts";
import { Guest } from "./guest.ts";

/**
 * Runs one of our operations, its requirements met, under the real `effection`
 * package. It opens no scope: the resources, tasks and context values that it
 * leaves are the caller's. A halt waits for its teardown.
 *
 * @example
 * ```ts
 * import { sleep, timeout } from "@espalier/core";
 * import { toEffection } from "@espalier/core/effection";
 * import * as effection from "effection";
 *
 * await effection.run(function* () {
 *   yield* toEffection(timeout(1000, () => sleep(1)));
 * });
 * ```
 */
export function toEffection<T, R = never>(
  operation: (Operation<T, R> | (() => Operation<T, R>)) & Satisfied<R>,
): effection.Operation<T> {
  const job = toOperation<T>("offer to Effection", operation);
  return { [Symbol.iterator]: () => cross(job) };
}

function* cross<T>(
  operation: Operation<T>,
): Generator<effection.Effect<unknown>, T> {
  const scope = yield* effection.useScope();
  // It is already in one of our tasks.
  if (isScope(scope)) return yield* operation as effection.Operation<T>;
  const guest = new Guest(scope, operation);
  try {
    yield guest.answering();
    return guest.take() as T;
  } finally {
    guest.leave();
  }
}
