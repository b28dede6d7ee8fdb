import type { TaskSnapshot } from "@espalier/core/inspect";

/** How many lines of output are kept. */
export const MOST_LINES = 300;

export type Command = { type: "run"; script: string } | { type: "halt" };

export type Outcome = "completed" | "halted" | "failed";

export interface Line {
  /** Counts from 1, so a gap shows that lines were dropped. */
  number: number;
  /** Milliseconds since the program started. */
  time: number;
  kind: "log" | "error" | "note";
  text: string;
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
  /** Set in the last report. */
  outcome?: Outcome;
}
