import {
  exit,
  main,
  now,
  type Operation,
  sleep,
  timeout,
} from "@espalier/core";
import { type Child, useChild } from "./load/child.ts";
import { sendLoad } from "./load/client.ts";
import type { Reading } from "./load/target.ts";
import { readOptions } from "./options.ts";

/** Requests sent before the measuring starts, so that compiled code is not taken for growth. */
const WARM_UP = 10_000;
/** How many times to look, 100 ms apart, for the server to notice the last disconnects. */
const LOOKS = 50;

interface Outcome {
  readonly abandoned: number;
  readonly stopped: number;
  readonly perSecond: number;
  readonly cpuEach: number;
  readonly tasksLeft: number;
  /** Kibibytes, over the first half of the requests and over the second. */
  readonly growth: number[];
}

/** A reading once `stopped` handlers have stopped, or the last one if they never do. */
function* readWhenQuiet(server: Child, stopped: number): Operation<Reading> {
  for (let looks = 1;; looks++) {
    yield* server.process.stdin.write("\n");
    const reading: Reading = JSON.parse(yield* server.readLine());
    if (reading.stopped >= stopped || looks === LOOKS) return reading;
    yield* sleep(100);
  }
}

function* measure(
  kind: string,
  requests: number,
  connections: number,
): Operation<Outcome> {
  const server = yield* useChild(new URL("load/target.ts", import.meta.url), [
    kind,
  ]);
  const port = Number(new URL(yield* server.readLine()).port);
  const idle = yield* readWhenQuiet(server, 0);
  const early = yield* sendLoad(port, Math.min(requests, WARM_UP), connections);
  const start = yield* readWhenQuiet(server, early);

  const half = Math.floor(requests / 20) * 10;
  const growth: number[] = [];
  let [abandoned, elapsed, last] = [0, 0, start];
  for (const count of [half, requests - half]) {
    const began = yield* now();
    abandoned += yield* sendLoad(port, count, connections);
    elapsed += (yield* now()) - began;
    const reading = yield* readWhenQuiet(server, early + abandoned);
    growth.push((reading.heap - last.heap) / 1024);
    last = reading;
  }
  return {
    abandoned,
    stopped: last.stopped - start.stopped,
    perSecond: requests / elapsed * 1000,
    cpuEach: (last.cpu - start.cpu) / requests,
    tasksLeft: last.tasks - idle.tasks,
    growth,
  };
}

function printRow(label: string, cells: (string | number)[]): void {
  const texts = cells.map((cell) =>
    typeof cell === "number" ? String(Math.round(cell)) : cell
  );
  console.log(
    label.padEnd(32) + texts.map((text) => text.padStart(11)).join(""),
  );
}

await main(function* (args) {
  const { requests, connections, seconds } = yield* readOptions(args, {
    requests: { default: 100_000, min: 20, max: 1_000_000 },
    connections: { default: 32, min: 1, max: 256 },
    seconds: { default: 120, min: 1, max: 3600 },
  });
  const run = (kind: string): Operation<Outcome> =>
    timeout(seconds * 1000, () => measure(kind, requests, connections));
  const plain = yield* run("plain");
  const espalier = yield* run("espalier");
  const compare = (label: string, pick: (outcome: Outcome) => number): void =>
    printRow(label, [pick(plain), pick(espalier)]);

  printRow(`${requests} requests`, ["node:http", "Espalier"]);
  compare("abandoned", ({ abandoned }) => abandoned);
  compare("handlers stopped", ({ stopped }) => stopped);
  compare("requests a second", ({ perSecond }) => perSecond);
  compare("server CPU a request (µs)", ({ cpuEach }) => cpuEach);
  compare("heap growth, first half (KiB)", ({ growth }) => growth[0]);
  compare("heap growth, second half (KiB)", ({ growth }) => growth[1]);
  printRow("tasks left", ["", espalier.tasksLeft]);

  if (espalier.tasksLeft !== 0 || espalier.stopped !== espalier.abandoned) {
    yield* exit(1, "Some abandoned requests were not cleaned up");
  }
});
