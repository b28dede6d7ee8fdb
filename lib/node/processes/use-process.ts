import { type Operation, primitive, refusal } from "../../base/mod.ts";
import { action, until } from "../../operations/mod.ts";
import { from, type Pipeline } from "../../pipeline/mod.ts";
import { builtin, type Writable } from "../builtins.ts";
import { type Child, useChild } from "./child.ts";
import {
  checkData,
  type Command,
  describe,
  type ProcessOptions,
  readCommand,
} from "./command.ts";
import { OutputBuffer } from "./output-buffer.ts";
import type { ExitStatus } from "./process-error.ts";

/**
 * A running process, as {@linkcode useProcess} gives it.
 *
 * @example
 * ```ts
 * import type { Process } from "@espalier/core/node";
 *
 * function* stop(child: Process) {
 *   child.kill();
 *   return yield* child.exit;
 * }
 * ```
 */
export interface Process {
  /** The id of the process, and of its group. */
  readonly pid: number;
  /** The standard output. A reader slows the child to its pace. With no reader, the latest 1 MiB is kept. */
  readonly stdout: Pipeline<Uint8Array>;
  /** The standard error, which behaves as `stdout` does. */
  readonly stderr: Pipeline<Uint8Array>;
  /** The standard input. */
  readonly stdin: {
    /** Waits until the pipe has taken `data`. Throws if the input is closed. */
    write(data: string | Uint8Array): Operation<void>;
    /** Closes the input, after what has been written. */
    end(): Operation<void>;
  };
  /**
   * Sends `signal` to the process group, at once. With no signal, it stops the
   * group as teardown does: SIGTERM, and SIGKILL after `grace`. Once the process
   * has ended, it does nothing.
   */
  kill(signal?: `SIG${string}`): void;
  /** Waits until the process has exited and its group is gone. No status is an error. */
  readonly exit: Operation<ExitStatus>;
}

/**
 * Starts a process that lives no longer than the current scope. Teardown sends
 * SIGTERM to its process group, SIGKILL after `grace`, and ends when the whole
 * group is gone.
 *
 * @throws {ProcessError} If the command cannot be started.
 * @throws {TypeError} At the call, for a bad argument or option.
 *
 * @example
 * ```ts
 * import { run } from "@espalier/core";
 * import { useProcess } from "@espalier/core/node";
 *
 * await run(function* () {
 *   const cat = yield* useProcess("cat");
 *   yield* cat.stdin.write("hello\n");
 *   console.log(yield* cat.stdout.lines().first()); // "hello"
 * }); // cat is stopped here
 * ```
 */
export function useProcess(
  command: string,
  args: readonly string[] = [],
  options: ProcessOptions = {},
): Operation<Process> {
  return primitive(openProcess, readCommand(command, args, options));
}

function* openProcess(command: Command): Generator<unknown, Process> {
  const stdout = new OutputBuffer();
  const stderr = new OutputBuffer();
  const child = yield* useChild(command, { stdin: "pipe", stdout, stderr });
  stdout.resume = () => child.stdout.resume();
  stderr.resume = () => child.stderr.resume();
  return {
    pid: child.pid,
    stdout: from(stdout.stream),
    stderr: from(stderr.stream),
    stdin: inputOf(command, child.stdin!),
    kill: (signal) => kill(child, signal),
    exit: until(child.ended),
  };
}

function inputOf(command: Command, stdin: Writable): Process["stdin"] {
  const closed = (options?: { cause: Error }): Error =>
    new Error(
      `Cannot write to ${describe(command)}: its standard input is closed`,
      options,
    );
  return {
    write(data) {
      checkData("write to a process", "data", data);
      return action((resolve, reject) => {
        if (!stdin.writable) return reject(closed());
        stdin.write(
          data,
          (cause) => cause ? reject(closed({ cause })) : resolve(),
        );
      }, "process input");
    },
    end: () =>
      action((resolve) => {
        if (stdin.writable) stdin.end();
        resolve();
      }, "process input"),
  };
}

function kill(child: Child, signal: string | undefined): void {
  if (signal === undefined) return child.stop();
  if (!Object.hasOwn(builtin("node:os").constants.signals, signal)) {
    throw refusal(
      "signal a process",
      'expected the name of a signal, such as "SIGINT"',
      signal,
    );
  }
  child.signal(signal);
}
