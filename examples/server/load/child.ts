import process from "node:process";
import { fileURLToPath } from "node:url";
import { type Operation, spawn, type Task } from "@espalier/core";
import { type Process, useProcess } from "@espalier/core/node";

export interface Child {
  readonly process: Process;
  /** The next line that it prints. */
  readLine(): Operation<string>;
  /** Its exit status, once its errors have been passed on. */
  readonly exited: Task<number | null>;
}

const FLAGS = "Deno" in globalThis
  ? ["run", "-A", "--v8-flags=--expose-gc"]
  : ["--import", "tsx", "--expose-gc"];

/** Runs a script on the runtime of this process, with `gc()` exposed. It is killed when the scope ends. */
export function* useChild(script: URL, args: string[]): Operation<Child> {
  const child = yield* useProcess(
    process.execPath,
    [...FLAGS, fileURLToPath(script), ...args],
    { grace: 0 },
  );
  const lines = yield* child.stdout.lines();
  const exited = yield* spawn(function* () {
    yield* child.stderr.pipeTo(process.stderr);
    return (yield* child.exit).code;
  });
  return {
    process: child,
    exited,
    *readLine(): Operation<string> {
      const { done, value } = yield* lines.next();
      if (!done) return value;
      throw new Error(
        `Cannot read from the server: it ended with status ${yield* exited}`,
      );
    },
  };
}
