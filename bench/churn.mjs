// Ten million tasks spawned and finished under one parent, with the heap after each million.
//
//     deno run -A --v8-flags=--expose-gc bench/churn.mjs
import process from "node:process";
import { run, spawn, suspend, until } from "@espalier/core";

const MILLION = 1_000_000;

function* returns() {}

function* waits() {
  yield* until(Promise.resolve());
}

function* million() {
  for (let spawned = 0; spawned < MILLION; spawned += 4) {
    yield* spawn(returns);
    const halted = yield* spawn(suspend);
    yield* yield* spawn(waits);
    yield* halted.halt();
    yield* yield* spawn(returns);
  }
}

await run(function* () {
  for (let millions = 1; millions <= 10; millions++) {
    yield* million();
    globalThis.gc();
    console.log(
      `${millions} million tasks: ${
        Math.round(process.memoryUsage().heapUsed / 1024)
      } KiB`,
    );
  }
});
