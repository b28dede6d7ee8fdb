import { run, sleep } from "@espalier/core";
import { useWorkerPool } from "@espalier/core/node";

export const fixture = (name) => new URL(`fixtures/${name}`, import.meta.url);
export const JOBS = fixture("jobs.mjs");

/** Runs `body` with a pool of one worker, unless `options` say otherwise. */
export const withPool = (options, body) =>
  run(function* () {
    const settings = { size: 1, grace: Infinity, ...options };
    return yield* body(yield* useWorkerPool(JOBS, settings));
  });

/** Memory through which a job shows how far it has come, and is let go. */
export function progress() {
  const cells = new Int32Array(new SharedArrayBuffer(12));
  return {
    cells,
    starts: () => Atomics.load(cells, 0),
    cleanups: () => Atomics.load(cells, 1),
    release: () => Atomics.store(cells, 2, 1),
    *started(count = 1) {
      while (Atomics.load(cells, 0) < count) yield* sleep(2);
    },
  };
}

/** What an operation throws. */
export function* thrownBy(operation) {
  try {
    yield* operation;
  } catch (error) {
    return error;
  }
  throw new Error("expected a failure");
}
