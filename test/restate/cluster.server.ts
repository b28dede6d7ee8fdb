import assert from "node:assert/strict";
import { connect, createServer } from "node:net";
import { test } from "node:test";
import { all, ensure, run, spawn, timeout } from "@espalier/core";
import {
  patiently,
  register,
  request,
} from "../../examples/trip/local-restate.ts";
import { freePorts, useListener } from "../../examples/trip/loopback.ts";
import { eventually, range, total, useStage } from "./harness.ts";
import { check } from "../interop/restate/programs.ts";

/** Spreads connections over the services, as a load balancer would. */
function* useBalancer(ports) {
  const sockets = new Set();
  let next = 0;
  const url = yield* useListener(createServer((client) => {
    const service = connect(ports[next++ % ports.length], "127.0.0.1");
    for (const [from, to] of [[client, service], [service, client]]) {
      sockets.add(from.setNoDelay());
      from.on("error", () => {}).on("close", () => to.destroy()).pipe(to);
    }
  }));
  yield* ensure(() => sockets.forEach((socket) => socket.destroy()));
  return url;
}

test("with one of three nodes and one of two services killed, every workflow finishes", (t) =>
  run(() =>
    timeout(300_000, function* () {
      const stage = yield* useStage(3);
      const ports = yield* freePorts(2);
      const services = [];
      for (const port of ports) {
        services.push(yield* stage.useService({ port }));
      }
      const [doomed, ...survivors] = stage.nodes;
      yield* register(doomed, yield* useBalancer(ports));
      // A node that has not joined the metadata store yet cannot stand in for the first.
      for (const { child } of survivors) {
        yield* child.stdout.lines()
          .filter((line) =>
            line.includes("Run as member of the metadata cluster")
          )
          .first();
      }

      const seeds = range(30, 200_000);
      const keyOf = (seed) => `cluster-${seed}`;
      const linesOf = (seed) => stage.log(keyOf(seed)).lines();
      // The idempotency key makes a repeated request wait for the same invocation.
      const results = yield* spawn(() =>
        all(seeds.map((seed) =>
          patiently(() =>
            request(`${survivors[seed % 2].ingress}/gated/run`, {
              key: keyOf(seed),
              seed,
            }, {
              headers: { "idempotency-key": keyOf(seed) },
            })
          )
        ))
      );
      const processOf = (seed) =>
        linesOf(seed).findLast((line) =>
          line.startsWith("half-way")
        )?.split(
          " ",
        )[1];
      yield* eventually(() => seeds.every(processOf));
      const busy = services.find(({ pid }) =>
        seeds.some((seed) => processOf(seed) === String(pid))
      );
      const interrupted = seeds.filter((seed) =>
        processOf(seed) === String(busy.pid)
      );
      for (const victim of [doomed.child, busy]) victim.kill("SIGKILL");
      yield* all([doomed.child.exit, busy.exit]);
      for (const seed of seeds) stage.log(keyOf(seed)).log("go");

      const runs = (yield* results).map((result, index) =>
        check(seeds[index], result, linesOf(seeds[index]), { mayRepeat: true })
      );
      t.diagnostic(
        `${interrupted.length} of ${seeds.length} were on the killed service; ${
          total(runs, "attempts")
        } attempts`,
      );
      for (const seed of interrupted) {
        assert.notEqual(processOf(seed), String(busy.pid));
      }
    })
  ));
