import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { acquire, type Operation, until } from "@espalier/core";

export interface Child {
  readonly process: ChildProcess;
  /** The next line that it prints. */
  readLine(): Operation<string>;
  /** Its exit status, once it has one. */
  readonly exited: Promise<number | null>;
}

/** Runs a script on the runtime of this process, with `gc()` exposed. It is killed when the scope ends. */
export function useChild(script: URL, args: string[]): Operation<Child> {
  const flags = "Deno" in globalThis
    ? ["run", "-A", "--v8-flags=--expose-gc"]
    : ["--import", "tsx", "--expose-gc"];
  return acquire(
    () => start([...flags, fileURLToPath(script), ...args]),
    (child) => {
      child.process.kill("SIGKILL");
      return child.exited;
    },
  );
}

function start(args: string[]): Child {
  const child = spawn(process.execPath, args, {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const lines = createInterface({ input: child.stdout })
    [Symbol.asyncIterator]();
  return {
    process: child,
    exited: once(child, "close").then(([status]) => status),
    *readLine(): Operation<string> {
      const { done, value } = yield* until(lines.next());
      if (done) throw new Error("Cannot read from the server: it has ended");
      return value;
    },
  };
}
