import assert from "node:assert/strict";
import { it } from "node:test";
import { ensure, scoped, sleep } from "@espalier/core";
import { runTest } from "@espalier/core/testing";

/** A test whose body is an operation, on the virtual clock. */
export function virtually(title, body) {
  it(title, async () => void await runTest(body));
}

/** The same, under the ordinary order of tasks and many shuffled ones. */
export function inAnyOrder(title, body) {
  it(title, async () => {
    await runTest(body);
    for (let seed = 1; seed <= 25; seed++) await runTest(body, { seed });
  });
}

/** What an operation throws. */
export function* thrown(operation) {
  let value;
  try {
    value = yield* scoped(() => operation);
  } catch (error) {
    return error;
  }
  assert.fail(`expected a failure, got ${String(value)}`);
}

export function* after(duration, value) {
  yield* sleep(duration);
  return value;
}

export function* failAfter(duration, error) {
  yield* sleep(duration);
  throw error;
}

/** Makes the current scope take `duration` to close, and then calls `done`. */
export function closeSlowly(duration, done = () => {}) {
  return ensure(function* () {
    yield* sleep(duration);
    done();
  });
}

export const raise = (error) => () => {
  throw error;
};
