import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import { map, run, scoped, spawn, timeout } from "@espalier/core";
import {
  patiently,
  register,
  request,
} from "../../examples/trip/local-restate.ts";
import { freePorts } from "../../examples/trip/loopback.ts";
import { range, total, useStage } from "./harness.ts";
import { seeded } from "../interop/restate/programs.ts";

/** For a longer search: `FIRST_SEED=1000 WORKFLOWS=2000 npm run test:restate`. */
const FIRST_SEED = Number(process.env.FIRST_SEED ?? 0);
const WORKFLOWS = Number(process.env.WORKFLOWS ?? 60);
const LIMIT = WORKFLOWS * 5000;

test("random workflows survive SIGKILL at random points", (t) =>
  run(() =>
    timeout(LIMIT, function* () {
      const stage = yield* useStage();
      const [port] = yield* freePorts(1);
      const pick = seeded(FIRST_SEED);
      let kills = 0;
      yield* spawn(function* () {
        for (;; kills++) {
          const { signal } = yield* scoped(function* () {
            const service = yield* stage.useService({
              port,
              killAt: 1 + pick(120),
              killAfter: pick(2) * pick(15),
            });
            return yield* service.exit;
          });
          assert.equal(signal, "SIGKILL");
        }
      });
      yield* register(stage.nodes[0], `http://127.0.0.1:${port}`);
      const runs = yield* map(
        range(WORKFLOWS, FIRST_SEED),
        (seed) => stage.runRandom("random", seed, { mayRepeat: true }),
        { concurrency: 10 },
      );
      t.diagnostic(
        `${kills} kills, ${total(runs, "attempts")} attempts, ${
          total(runs, "steps")
        } steps`,
      );
      assert.ok(kills >= 10, `only ${kills} kills`);
    })
  ));

for (const overHttp1 of [false, true]) {
  const how = overHttp1 ? "HTTP/1.1" : "an inactivity timeout of 0";
  test(`suspended at every wait by ${how}, 1,000 attempts leave nothing behind`, (t) =>
    run(() =>
      timeout(LIMIT, function* () {
        const stage = yield* useStage();
        const [port, plainPort] = yield* freePorts(2);
        yield* stage.useService({ port, plainPort });
        const plain = `http://127.0.0.1:${plainPort}`;
        yield* overHttp1
          ? register(stage.nodes[0], plain, { use_http_11: true })
          : register(stage.nodes[0], `http://127.0.0.1:${port}`);
        const service = overHttp1 ? "random" : "randomSuspending";
        const runs = [];
        while (runs.length < WORKFLOWS || total(runs, "attempts") < 1000) {
          runs.push(
            ...yield* map(
              range(20, FIRST_SEED + 100_000 + runs.length),
              (seed) => stage.runRandom(service, seed),
              { concurrency: 10 },
            ),
          );
        }
        const attempts = total(runs, "attempts");
        t.diagnostic(`${runs.length} workflows, ${attempts} attempts`);
        assert.ok(
          attempts > 5 * runs.length,
          "the workflows were seldom suspended",
        );
        // The last requests may still be closing.
        yield* patiently(function* () {
          assert.deepEqual(yield* request(`${plain}/statistics`), {
            attempts,
            kept: 0,
            tasks: 0,
          });
        });
      })
    ));
}
