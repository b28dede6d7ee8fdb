import assert from "node:assert/strict";
import { lift, until } from "@espalier/core";

/** Resolves after the event loop has turned, so every promise callback that was due has run. */
export const turn = () => new Promise((resolve) => setImmediate(resolve));

/** A real wait, as short as one can be. */
export const tick = () => until(Promise.resolve());

/** Lets every ready task run. */
export const pass = lift(() => {});

export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened, wait: () => until(opened) };
}

/** What a promise rejects with. */
export function failure(promise) {
  return promise.then(
    (value) => assert.fail(`expected a failure, got ${String(value)}`),
    (error) => error,
  );
}
