// Books a trip, and kills the service that is booking it.
import process from "node:process";
import { fileURLToPath } from "node:url";
import {
  exit,
  main,
  type Operation,
  race,
  spawn,
  withResolvers,
} from "@espalier/core";
import { type Process, useProcess } from "@espalier/core/node";
import {
  install,
  isInstalled,
  register,
  request,
  useRestate,
} from "./local-restate.ts";
import { freePorts } from "./loopback.ts";
import { NAMES, useMarket } from "./market.ts";
import type { Booking } from "./trip.ts";

const SERVICE = fileURLToPath(new URL("service.ts", import.meta.url));

await main(function* () {
  if (!isInstalled()) {
    console.log(
      "Installing the Restate server (250 MB) in examples/trip/server",
    );
    yield* install();
  }
  const [node] = yield* useRestate();
  console.log(`Restate is up at ${node.ingress}`);

  const halfWay = withResolvers<void>();
  const asked = new Set<string>();
  const market = yield* useMarket((vendor, action, news) => {
    console.log(`  ${vendor} ${news}`);
    if (action === "ask") asked.add(vendor);
    if (asked.size === NAMES.length) halfWay.resolve();
  });

  const [port] = yield* freePorts(1);
  const first = yield* useService(port, market.url);
  yield* race([register(node, `http://127.0.0.1:${port}`), crash(first)]);
  console.log(`The service is up, as process ${first.pid}. Booking a trip.`);
  const booking = yield* spawn(() =>
    request<Booking>(`${node.ingress}/trip/lisbon/run`, undefined, {
      method: "POST",
    })
  );

  yield* halfWay.operation;
  first.kill("SIGKILL");
  yield* first.exit;
  console.log("Killed the service with SIGKILL, in the middle of the race.");
  const second = yield* useService(port, market.url);
  console.log(`Process ${second.pid} carries on from the journal.`);

  const { vendor, price, ticket } = yield* race([booking, crash(second)]);
  console.log(`Booked with ${vendor} for ${price}: ticket ${ticket}.`);
  console.log(`Seats left on hold: ${market.holds.size}.`);
});

function useService(port: string, vendors: string): Operation<Process> {
  const flags = "Deno" in globalThis ? ["run", "-A"] : [];
  return useProcess(process.execPath, [...flags, SERVICE, port, vendors]);
}

function* crash(service: Process): Operation<never> {
  yield* service.exit;
  const output = yield* service.stderr.lines().toArray();
  return yield* exit(1, `The service stopped:\n${output.join("\n")}`);
}
