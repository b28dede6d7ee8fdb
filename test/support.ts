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

/** Calls `fn` while the host's clock moves by `jump` milliseconds at each reading, and at no other time. */
export async function onClock(jump, fn) {
  const { now } = performance;
  let time = performance.now();
  performance.now = () => time += jump;
  try {
    return await fn();
  } finally {
    performance.now = now;
  }
}

/** Calls `fn` with a function that stands for so many milliseconds of work, on a clock that nothing else moves. */
export function withWork(fn) {
  return onClock(0, () => {
    let time = performance.now();
    performance.now = () => time;
    return fn((milliseconds) => void (time += milliseconds));
  });
}
