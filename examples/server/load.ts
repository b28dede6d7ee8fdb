import {
  exit,
  main,
  now,
  type Operation,
  scoped,
  sleep,
  timeout,
} from "@espalier/core";
import { type Child, useChild } from "./load/child.ts";
import { sendLoad } from "./load/client.ts";
import type { Reading } from "./load/target.ts";
import { readOptions } from "./options.ts";

/** Requests sent before the measuring starts, so that compiling is taken neither for work nor for growth. */
const WARM_UP = 40_000;
/** The requests that a server gets in one turn. The two take turns, since a machine's speed drifts. */
const TURN = 2000;
/** How many times to look, 100 ms apart, for the server to notice the last disconnects. */
const LOOKS = 50;

type Settings = Record<"requests" | "connections" | "seconds", number>;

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

/** A server under load, and what has been measured of it. */
interface Subject {
  readonly server: Child;
  readonly port: number;
  readonly idle: Reading;
  /** After the warm-up, and after each half of the requests. */
  readonly readings: Reading[];
  abandoned: number;
  elapsed: number;
  readonly allowance: Allowance;
}

/** What is left of the milliseconds that a server may take in all. */
interface Allowance {
  left: number;
}

/** Runs one part of a server's test, within what is left of its time. */
function* spending<T>(
  allowance: Allowance,
  part: () => Operation<T>,
): Operation<T> {
  const began = yield* now();
  const result = yield* timeout(allowance.left, part);
  allowance.left -= (yield* now()) - began;
  return result;
}

function* useSubject(
  kind: string,
  { requests, connections, seconds }: Settings,
): Operation<Subject> {
  const target = new URL("load/target.ts", import.meta.url);
  const server = yield* useChild(target, [kind]);
  const allowance = { left: seconds * 1000 };
  return yield* spending(allowance, function* () {
    const port = Number(new URL(yield* server.readLine()).port);
    const idle = yield* readWhenQuiet(server, 0);
    const early = yield* sendLoad(
      port,
      Math.min(requests, WARM_UP),
      connections,
    );
    const readings = [yield* readWhenQuiet(server, early)];
    return {
      server,
      port,
      idle,
      readings,
      allowance,
      abandoned: 0,
      elapsed: 0,
    };
  });
}

/** Sends `count` requests to each server, and takes a reading of each. */
function* load(
  subjects: Subject[],
  count: number,
  connections: number,
): Operation<void> {
  for (let sent = 0; sent < count; sent += TURN) {
    for (const subject of subjects) {
      const { port, allowance } = subject;
      const { left } = allowance;
      const turn = Math.min(TURN, count - sent);
      subject.abandoned += yield* spending(
        allowance,
        () => sendLoad(port, turn, connections),
      );
      subject.elapsed += left - allowance.left;
    }
  }
  for (const { server, readings, abandoned, allowance } of subjects) {
    const stopped = readings[0].stopped + abandoned;
    readings.push(
      yield* spending(allowance, () => readWhenQuiet(server, stopped)),
    );
  }
}

function outcomeOf(subject: Subject, requests: number): Outcome {
  const [start, middle, last] = subject.readings;
  return {
    abandoned: subject.abandoned,
    stopped: last.stopped - start.stopped,
    perSecond: requests / subject.elapsed * 1000,
    cpuEach: (last.cpu - start.cpu) / requests,
    tasksLeft: last.tasks - subject.idle.tasks,
    growth: [middle.heap - start.heap, last.heap - middle.heap]
      .map((bytes) => bytes / 1024),
  };
}

function* measure(settings: Settings): Operation<Outcome[]> {
  const { requests, connections } = settings;
  const subjects = [
    yield* useSubject("plain", settings),
    yield* useSubject("espalier", settings),
  ];
  const half = Math.floor(requests / 20) * 10;
  yield* load(subjects, half, connections);
  yield* load(subjects, requests - half, connections);
  return subjects.map((subject) => outcomeOf(subject, requests));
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
  const settings = yield* readOptions(args, {
    requests: { default: 100_000, min: 20, max: 1_000_000 },
    connections: { default: 32, min: 1, max: 256 },
    seconds: { default: 120, min: 1, max: 3600 },
  });
  const [plain, espalier] = yield* scoped(() => measure(settings));
  const compare = (label: string, pick: (outcome: Outcome) => number): void =>
    printRow(label, [pick(plain), pick(espalier)]);

  printRow(`${settings.requests} requests`, ["node:http", "Espalier"]);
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
