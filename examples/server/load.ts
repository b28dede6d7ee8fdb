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

/**
 * Untimed requests, so that compiling is taken neither for work nor for growth. They
 * are sent at the start and after each forced collection, which drops compiled code.
 */
const WARM_UP = 20_000;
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

/** A server under load, and what has been measured of it. */
interface Subject {
  readonly server: Child;
  readonly port: number;
  readonly allowance: Allowance;
  /** All the requests that have been abandoned, timed or not. */
  abandoned: number;
  /** When idle, when warm, and after each half of the timed requests. */
  readonly collections: Reading[];
  /** Totals over the timed requests. */
  readonly timed: Record<"abandoned" | "stopped" | "elapsed" | "cpu", number>;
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

/** A reading once every abandoned handler has stopped, or the last one if they never do. */
function readWhenQuiet(
  { server, allowance, abandoned }: Subject,
  command: "read" | "collect",
): Operation<Reading> {
  return spending(allowance, function* () {
    for (let looks = 1;; looks++) {
      yield* server.process.stdin.write(`${command}\n`);
      const reading: Reading = JSON.parse(yield* server.readLine());
      if (reading.stopped >= abandoned || looks === LOOKS) return reading;
      yield* sleep(100);
    }
  });
}

function* collect(subject: Subject): Operation<void> {
  subject.collections.push(yield* readWhenQuiet(subject, "collect"));
}

/** Sends `count` requests, and gives the number abandoned. */
function* send(
  subject: Subject,
  count: number,
  { connections }: Settings,
): Operation<number> {
  const abandoned = yield* spending(
    subject.allowance,
    () => sendLoad(subject.port, count, connections),
  );
  subject.abandoned += abandoned;
  return abandoned;
}

function warmUp(subject: Subject, settings: Settings): Operation<number> {
  return send(subject, Math.min(settings.requests, WARM_UP), settings);
}

function* useSubject(kind: string, settings: Settings): Operation<Subject> {
  const target = new URL("load/target.ts", import.meta.url);
  const server = yield* useChild(target, [kind]);
  const allowance = { left: settings.seconds * 1000 };
  const origin = yield* spending(allowance, () => server.readLine());
  const subject: Subject = {
    server,
    port: Number(new URL(origin).port),
    allowance,
    abandoned: 0,
    collections: [],
    timed: { abandoned: 0, stopped: 0, elapsed: 0, cpu: 0 },
  };
  yield* collect(subject);
  yield* warmUp(subject, settings);
  yield* collect(subject);
  return subject;
}

/** Times `count` requests to each server, and then has each collect its garbage. */
function* load(
  subjects: Subject[],
  count: number,
  settings: Settings,
): Operation<void> {
  const starts = new Map<Subject, Reading>();
  for (const subject of subjects) {
    yield* warmUp(subject, settings);
    starts.set(subject, yield* readWhenQuiet(subject, "read"));
  }
  for (let sent = 0; sent < count; sent += TURN) {
    for (const subject of subjects) {
      const { allowance, timed } = subject;
      const { left } = allowance;
      const turn = Math.min(TURN, count - sent);
      timed.abandoned += yield* send(subject, turn, settings);
      timed.elapsed += left - allowance.left;
    }
  }
  for (const [subject, start] of starts) {
    const end = yield* readWhenQuiet(subject, "read");
    subject.timed.stopped += end.stopped - start.stopped;
    subject.timed.cpu += end.cpu - start.cpu;
    yield* collect(subject);
  }
}

function outcomeOf({ collections, timed }: Subject, requests: number): Outcome {
  const [idle, start, middle, last] = collections;
  return {
    abandoned: timed.abandoned,
    stopped: timed.stopped,
    perSecond: requests / timed.elapsed * 1000,
    cpuEach: timed.cpu / requests,
    tasksLeft: last.tasks - idle.tasks,
    growth: [middle.heap - start.heap, last.heap - middle.heap]
      .map((bytes) => bytes / 1024),
  };
}

function* measure(settings: Settings): Operation<Outcome[]> {
  const { requests } = settings;
  const subjects = [
    yield* useSubject("plain", settings),
    yield* useSubject("espalier", settings),
  ];
  const half = Math.floor(requests / 20) * 10;
  yield* load(subjects, half, settings);
  yield* load(subjects, requests - half, settings);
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
