import { after } from "node:test";
import { createScope, run, sleep, suspend } from "@espalier/core";
import { useWorkerPool } from "@espalier/core/node";

export const fixture = (name) => new URL(`fixtures/${name}`, import.meta.url);
export const JOBS = fixture("jobs.mjs");

/** A pool for several tests in a row, since a worker takes long to start. Gives a function that runs a test's body with it. */
export function sharePool(options) {
  const [scope, destroy] = createScope();
  let opening;
  after(async () => await destroy());
  const open = (resolve, reject) =>
    scope.run(function* () {
      resolve(yield* useWorkerPool(JOBS, options));
      yield* suspend();
    }).catch(reject);
  return async (body) => {
    const pool = await (opening ??= new Promise(open));
    await run(() => body(pool));
  };
}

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
