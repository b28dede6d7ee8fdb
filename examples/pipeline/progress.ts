import { stderr } from "node:process";
import { ensure, type Operation, spawn } from "@espalier/core";
import { createState, type State } from "@espalier/core/stream";

/** Gives a count that is shown as it changes, and once more when the caller's scope ends. */
export function* useProgress(path: string): Operation<State<number>> {
  const written = createState(0);
  const lineEnd = stderr.isTTY ? "\r" : "\n";
  yield* ensure(() =>
    void stderr.write(`Wrote ${written.get()} records to ${path}\n`)
  );
  yield* spawn(() =>
    written
      .filter((count) => count > 0)
      .throttle(stderr.isTTY ? 100 : 2000)
      .forEach((count) => stderr.write(`${count} records${lineEnd}`))
  );
  return written;
}
