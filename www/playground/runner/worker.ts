import { causes, HaltError } from "@espalier/core";
import { formatError } from "@espalier/core/inspect";
import { format } from "./format.ts";
import { MainWatcher } from "./main.ts";
import { evaluate, halt } from "./program.ts";
import {
  type Command,
  type Line,
  MOST_LINES,
  type Outcome,
  type Report,
} from "./protocol.ts";
import { Stacks } from "./stack.ts";
import { trackTimers } from "./timers.ts";
import { Tree } from "./tree.ts";

/** Milliseconds between reports. */
const PERIOD = 80;
/** Reports may be sent early, in case the program never yields again. Each period earns this many. */
const ALLOWANCE = 10;

const post: (report: Report) => void = postMessage.bind(globalThis);
const watcher = new MainWatcher();
const tree = new Tree((event) => {
  watcher.notice(event);
  changed();
});
const failures = new Set<unknown>();
let stacks: Stacks;
let lines: Line[] = [];
let printed = 0;
let started = 0;
let reported = 0;
let credit = MOST_LINES;
let yielded = true;
let evaluated = false;
let halted = false;
let quiet = false;

function report(outcome?: Outcome): void {
  tree.refresh();
  const { roots, hidden } = tree;
  lines = lines.slice(-MOST_LINES);
  post({ lines, tree: roots, hidden, yielded, outcome });
  lines = [];
  yielded = false;
  reported = performance.now();
}

/** Reports without a timer, which an endless loop would starve, and at a bounded rate. */
function changed(): void {
  if (performance.now() - reported > PERIOD) report();
  else if (credit > 0 && tree.hidden === 0) {
    credit--;
    report();
  }
}

function print(kind: Line["kind"], ...values: unknown[]): void {
  const time = performance.now() - started;
  const text = format(
    ...values.map((value) =>
      typeof value === "string" ? stacks.restate(value) : value
    ),
  );
  const origin = kind === "error" ? originOf(values) : undefined;
  lines.push({ number: ++printed, time, kind, text, origin });
  if (lines.length > 2 * MOST_LINES) lines = lines.slice(-MOST_LINES);
  changed();
}

/** `formatError` also knows where a task was waiting, for an error that the library made. */
function originOf(values: unknown[]): number | undefined {
  return stacks.origin(
    values.map((value) =>
      typeof value === "string" ? value : formatError(value)
    ).join("\n"),
  );
}

function fail(error: unknown): void {
  for (const cause of causes(error)) {
    if (failures.has(cause) || (halted && cause instanceof HaltError)) continue;
    failures.add(cause);
    print("error", "Uncaught", cause);
  }
}

function tick(): void {
  yielded = true;
  credit = Math.min(credit + ALLOWANCE, MOST_LINES);
  // It takes two quiet ticks, as an unhandled rejection is announced late.
  const wasQuiet = quiet;
  quiet = tree.alive === 0 && (halted || (evaluated && timers.size === 0));
  if (!quiet || !wasQuiet) return report();
  const { status } = watcher;
  if (status !== 0) print("note", `main() ended with status ${status}`);
  const failed = failures.size > 0 || status !== 0;
  report(failed ? "failed" : halted ? "halted" : "completed");
}

const { setInterval } = globalThis;
const timers = trackTimers();

// The library's own frames could fill the default of ten.
Error.stackTraceLimit = 50;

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
    stacks = new Stacks(data.program.sourceMap);
    started = performance.now();
    report();
    setInterval(tick, PERIOD);
    await evaluate(data.program.script, watcher).catch(fail);
    evaluated = true;
  }
});

// The page reads every message as a report.
Object.assign(globalThis, {
  postMessage(): never {
    throw new Error("Cannot post a message from here: use console.log()");
  },
});
