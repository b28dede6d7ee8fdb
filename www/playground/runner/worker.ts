import { causes, HaltError } from "@espalier/core";
import { format } from "./format.ts";
import { evaluate, halt } from "./program.ts";
import {
  type Command,
  type Line,
  MOST_LINES,
  type Outcome,
  type Report,
} from "./protocol.ts";
import { trackTimers } from "./timers.ts";
import { Tree } from "./tree.ts";

/** Milliseconds between reports. */
const PERIOD = 80;
/** Reports may be sent early, in case the program never yields again. Each period earns this many. */
const ALLOWANCE = 10;

const post: (report: Report) => void = postMessage.bind(globalThis);
const tree = new Tree(changed);
const failures = new Set<unknown>();
let lines: Line[] = [];
let printed = 0;
let started = 0;
let reported = 0;
let credit = MOST_LINES;
let evaluated = false;
let halted = false;
let quiet = false;

function report(outcome?: Outcome): void {
  tree.refresh();
  const { roots, hidden } = tree;
  post({ lines: lines.slice(-MOST_LINES), tree: roots, hidden, outcome });
  lines = [];
  reported = performance.now();
}

/** Reports without a timer, which an endless loop would starve, yet never faster than the page can read. */
function changed(): void {
  if (performance.now() - reported > PERIOD) report();
  else if (credit > 0 && tree.hidden === 0) {
    credit--;
    report();
  }
}

function print(kind: Line["kind"], ...values: unknown[]): void {
  const time = performance.now() - started;
  lines.push({ number: ++printed, time, kind, text: format(...values) });
  if (lines.length > 2 * MOST_LINES) lines = lines.slice(-MOST_LINES);
  changed();
}

function fail(error: unknown): void {
  for (const cause of causes(error)) {
    if (failures.has(cause) || (halted && cause instanceof HaltError)) continue;
    failures.add(cause);
    print("error", "Uncaught", cause);
  }
}

function tick(): void {
  credit = Math.min(credit + ALLOWANCE, MOST_LINES);
  // It takes two quiet ticks, as an unhandled rejection is announced late.
  const wasQuiet = quiet;
  quiet = tree.alive === 0 && (halted || (evaluated && timers.size === 0));
  if (!quiet || !wasQuiet) return report();
  report(failures.size > 0 ? "failed" : halted ? "halted" : "completed");
}

const { setInterval } = globalThis;
const timers = trackTimers();

for (const method of ["log", "info", "debug", "dir", "table"] as const) {
  console[method] = print.bind(undefined, "log");
}
console.warn = console.error = print.bind(undefined, "error");

addEventListener("error", (event) => {
  event.preventDefault();
  fail(event.error);
});

addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  fail(event.reason);
});

addEventListener("message", async ({ data }: MessageEvent<Command>) => {
  if (data.type === "halt") {
    halted = true;
    print("note", "halt()");
    await halt(fail);
  } else {
    started = performance.now();
    report();
    setInterval(tick, PERIOD);
    await evaluate(data.script).catch(fail);
    evaluated = true;
  }
});

// The page reads every message as a report.
Object.assign(globalThis, {
  postMessage(): never {
    throw new Error("Cannot post a message from here: use console.log()");
  },
});
