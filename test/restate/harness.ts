import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { acquire, sleep, spawn, timeout } from "@espalier/core";
import { useProcess } from "@espalier/core/node";
import { request, useRestate } from "../../examples/trip/local-restate.ts";
import { openLog } from "./ledger.ts";
import { check } from "../interop/restate/programs.ts";

const SERVICE = fileURLToPath(new URL("service.ts", import.meta.url));

/** A cluster that retries at once and never gives up, and the logs of its services. */
export function* useStage(size = 1) {
  const folder = yield* acquire(
    () => mkdtemp(join(tmpdir(), "espalier-logs-")),
    (folder) => rm(folder, { recursive: true, force: true }),
  );
  const nodes = yield* useRestate(size, {
    RESTATE_LOG_FILTER: "warn,restate_metadata_server=info",
    RESTATE_DEFAULT_RETRY_POLICY__INITIAL_INTERVAL: "20ms",
    RESTATE_DEFAULT_RETRY_POLICY__MAX_INTERVAL: "200ms",
    RESTATE_DEFAULT_RETRY_POLICY__MAX_ATTEMPTS: "100000",
  });
  const log = (key) => openLog(folder, key);
  return {
    nodes,
    log,
    *useService(settings) {
      const service = yield* useProcess(process.execPath, [
        "--expose-gc",
        SERVICE,
        JSON.stringify({ folder, ...settings }),
      ]);
      yield* spawn(() =>
        service.stderr.lines().forEach((line) => console.error(line))
      );
      return service;
    },
    /** Runs a random workflow to its end, and checks its result and its log. */
    *runRandom(service, seed, rules, node = nodes[0]) {
      const key = `${service}-${seed}`;
      const result = yield* request(`${node.ingress}/${service}/run`, {
        key,
        seed,
      }, {
        headers: { "idempotency-key": key },
      });
      return check(seed, result, log(key).lines(), rules);
    },
  };
}

/** Waits until `read` gives something. Other processes write the logs, so there is no event to wait on. */
export function eventually(read) {
  return timeout(120_000, function* () {
    for (;;) {
      const value = read();
      if (value) return value;
      yield* sleep(10);
    }
  });
}

export const range = (count, from = 0) =>
  Array.from({ length: count }, (_, index) => from + index);

export const total = (list, field) =>
  list.reduce((sum, item) => sum + item[field], 0);
