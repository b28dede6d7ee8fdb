import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";

/** What stack traces call the compiled program. */
export const SCRIPT = "program.js";

const IN_SCRIPT = /\bprogram\.js:(\d+):(\d+)/g;
const IN_SOURCE = /\bprogram\.ts:(\d+):\d+\)?$/m;
/** V8 writes `at name (file:1:2)`, and other engines `name@file:1:2`. */
const FRAME = /^\s+at (.*:\d+:\d+|.*<anonymous>)\)?$|^[^\s@]*@.*:\d+:\d+$/;

/** Restates stack traces in terms of the program as its author wrote it. */
export class Stacks {
  readonly #map: TraceMap;

  constructor(sourceMap: string) {
    this.#map = new TraceMap(sourceMap);
  }

  /** Gives the program's frames in `text` their place in its source, and drops all other frames. */
  restate(text: string): string {
    return text.replace(IN_SCRIPT, (place, line, column) => {
      const found = originalPositionFor(this.#map, {
        line: Math.max(Number(line), 1),
        column: Math.max(Number(column) - 1, 0),
      });
      return found.line
        ? `program.ts:${found.line}:${found.column + 1}`
        : place;
    }).split("\n")
      .filter((line) => !FRAME.test(line) || IN_SOURCE.test(line)).join("\n");
  }

  /** The source line of the program's innermost frame in `text`, if it has one. */
  origin(text: string): number | undefined {
    const found = IN_SOURCE.exec(this.restate(text));
    return found ? Number(found[1]) : undefined;
  }
}
