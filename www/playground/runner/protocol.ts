import type { TaskSnapshot } from "@espalier/core/inspect";

/** How many lines of output are kept. */
export const MOST_LINES = 300;

/** The modules that a program can import. */
export const MODULES = [
  "@espalier/core",
  "@espalier/core/stream",
  "@espalier/core/inspect",
  "@espalier/core/testing",
  "node:assert",
  "node:assert/strict",
] as const;

export interface Compiled {
  /** The body of an async function of `require` and `exports`. */
  script: string;
  sourceMap: string;
}

export type Command = { type: "run"; program: Compiled } | { type: "halt" };

export type Outcome = "completed" | "halted" | "failed";

export interface Line {
  /** Counts from 1, so a gap shows that lines were dropped. */
  number: number;
  /** Milliseconds since the program started. */
  time: number;
  kind: "log" | "error" | "note";
  text: string;
  /** For an error, the line of the program that it came from, counting from 1. */
  origin?: number;
}

export interface Branch {
  id: number;
  name: string;
  state: TaskSnapshot["state"] | Outcome;
  /** What it is waiting for, or the error that it failed with. */
  detail: string;
  /** The contexts that it has and its parent has not. */
  contexts: string[];
  /** 1 for the first task to end, and so on. */
  order?: number;
  children: Branch[];
}

/** Sent several times a second, for as long as the program lets the worker run. */
export interface Report {
  /** The lines since the last report. */
  lines: Line[];
  tree: Branch[];
  /** The live tasks for which the tree has no room. */
  hidden: number;
  /** False if the worker's timer has not fired since the last report, as in a loop that prints and never waits. */
  yielded: boolean;
  /** Set in the last report. */
  outcome?: Outcome;
}
