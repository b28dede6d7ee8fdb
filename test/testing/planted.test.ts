import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { explore, runTest } from "@espalier/core/testing";
import * as byFailures from "./planted/failures.ts";
import * as byHalts from "./planted/halts.ts";
import * as byLatency from "./planted/latency.ts";
import { failure } from "../support.ts";
import { warningsOf } from "./support.ts";

/** The options that a failure's replay needs: no more, as the simplest run is reported. */
const groups = [
  [Object.values(byHalts), ["haltAt"]],
  [[byFailures.cachedHalf, byFailures.retriedTooMuch], ["failAt"]],
  [[byFailures.refundCutShort], ["failAt", "haltAt"]],
  [Object.values(byLatency), ["latency"]],
];

for (const [bugs, needs] of groups) {
  for (const { title, symptom, failures, program, buggy, mended } of bugs) {
    describe(title, () => {
      const options = { halts: true, latency: true, failures };

      it("passes an ordinary test, is found, and is repeated by replay", async () => {
        const operation = () => program(buggy);
        await runTest(operation);
        const { cause, replay } = await failure(explore(operation, options));
        assert.match(cause.message, symptom);
        assert.deepEqual(Object.keys(replay).sort(), [...needs, "seed"]);
        const again = await failure(runTest(operation, replay));
        assert.equal(again.message, cause.message);
      });

      it("is not found in its mended twin, at any point", async () => {
        const search = () => explore(() => program(mended), options);
        assert.deepEqual(await warningsOf(search), []);
      });
    });
  }
}
