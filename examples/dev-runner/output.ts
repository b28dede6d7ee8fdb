import process from "node:process";
import { action, type Operation } from "@espalier/core";

/** Cyan, magenta, yellow, green and blue. Red would look like an error. */
const COLOURS = [36, 35, 33, 32, 34];

const { FORCE_COLOR, NO_COLOR, TERM } = process.env;

export const coloured: boolean = FORCE_COLOR
  ? FORCE_COLOR !== "0"
  : !NO_COLOR && TERM !== "dumb" && Boolean(process.stdout.isTTY);

/** Prints under one command's prefix. */
export interface Printer {
  /** A line that the command wrote, on stdout or stderr. */
  line(text: string): Operation<void>;
  /** What the runner has to say about the command. */
  note(text: string): Operation<void>;
}

/** A printer for each name, with prefixes of one width. */
export function createPrinters(names: string[]): Printer[] {
  const width = Math.max(...names.map((name) => name.length));
  return names.map((name, index) => {
    const prefix = (mark: string): string =>
      paint(COLOURS[index % COLOURS.length], `${name.padEnd(width)} ${mark}`);
    return {
      line: (text) => print(`${prefix("|")} ${text}`),
      note: (text) => print(`${prefix("*")} ${paint(2, text)}`),
    };
  });
}

function paint(style: number, text: string): string {
  return coloured ? `\x1b[0;${style}m${text}\x1b[0m` : text;
}

/** Waits if stdout is full, which in turn slows the command. `main` deals with a stdout that breaks. */
function print(line: string): Operation<void> {
  return action((resolve) => {
    if (process.stdout.write(`${line}\n`, () => resolve())) resolve();
  });
}
