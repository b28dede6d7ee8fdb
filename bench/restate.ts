// Times a workflow of ten steps on a local Restate server, as a durable operation
// and on the plain SDK. Run it with `npm run bench:restate`.
import assert from "node:assert/strict";
import { createServer } from "node:http2";
import * as restate from "@restatedev/restate-sdk";
import { all, main, type Operation, timeout } from "@espalier/core";
import { durable, step } from "@espalier/core/restate";
import {
  register,
  request,
  useRestate,
} from "../examples/trip/local-restate.ts";
import { useListener } from "../examples/trip/loopback.ts";

const STEPS = 10;
const ROUNDS = 300;
const WARM_UP = 100;

function* tenSteps(): Operation<number> {
  let sum = 0;
  for (let done = 0; done < STEPS; done++) {
    sum = yield* step("add", () => sum + 1);
  }
  return sum;
}

const services = [
  restate.service({
    name: "sdk",
    handlers: {
      async run(ctx: restate.Context): Promise<number> {
        let sum = 0;
        for (let done = 0; done < STEPS; done++) {
          sum = await ctx.run("add", () => sum + 1);
        }
        return sum;
      },
    },
  }),
  restate.service({
    name: "espalier",
    options: { explicitCancellation: true },
    handlers: { run: durable(tenSteps) },
  }),
];

const median = (list: number[]): number =>
  list.sort((a, b) => a - b)[list.length >> 1];

await main(function* () {
  const [node] = yield* useRestate();
  const endpoint = restate.createEndpointHandler({ services, logger() {} });

  yield* register(node, yield* useListener(createServer(endpoint)));

  console.log("| Workflows at once | Plain SDK | Espalier | Ratio |");
  console.log("| --- | --- | --- | --- |");
  for (const atOnce of [1, 20]) {
    const samples = { sdk: [] as number[], espalier: [] as number[] };
    const names = ["sdk", "espalier"] as const;
    for (let round = -WARM_UP; round < ROUNDS; round++) {
      // They take turns at going first, so that a drift of the machine affects both alike.
      for (const name of round % 2 ? names : names.toReversed()) {
        const url = `${node.ingress}/${name}/run`;
        const start = performance.now();
        const sums = yield* timeout(
          60_000,
          () =>
            all(
              Array.from({ length: atOnce }, () =>
                request(url, undefined, { method: "POST" })),
            ),
        );
        if (round >= 0) samples[name].push(performance.now() - start);
        assert.ok(sums.every((sum) => sum === STEPS));
      }
    }
    const [sdk, ours] = names.map((name) => median(samples[name]));
    console.log(
      `| ${atOnce} | ${sdk.toFixed(1)} ms | ${ours.toFixed(1)} ms | ${
        (ours / sdk).toFixed(2)
      } |`,
    );
  }
  // The listener cannot close while Restate is connected to it.
  node.child.kill();
});
