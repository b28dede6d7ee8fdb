import { type Operation, refusal } from "../../base/mod.ts";
import { scoped, until } from "../../operations/mod.ts";
import { builtin } from "../builtins.ts";
import { checkFlag } from "../options.ts";
import { useChild } from "./child.ts";
import {
  type Command,
  describe,
  type ProcessOptions,
  readCommand,
  RUN,
} from "./command.ts";
import type { Sink } from "./output-pipe.ts";
import { type ExecResult, ProcessError } from "./process-error.ts";

/**
 * The options of {@linkcode exec}.
 *
 * @example
 * ```ts
 * import type { ExecOptions } from "@espalier/core/node";
 *
 * const options: ExecOptions = { input: "some text", check: false };
 * ```
 */
export interface ExecOptions extends ProcessOptions {
  /**
   * Whether to throw unless the exit code is 0.
   *
   * @default {true}
   */
  check?: boolean;
  /**
   * The most bytes that stdout and stderr may hold together: 64 MiB by default.
   * A command that writes more is stopped, and that is an error.
   */
  maxOutput?: number;
}

const DEFAULT_MAX_OUTPUT = 64 * 1024 * 1024;
/** How much of the end of stderr goes into a message. */
const TAIL = { lines: 20, characters: 2000 };

/**
 * Runs a command to its end, and gives its status and output. Whether the
 * command ends or the task is halted, the command's whole process group is gone
 * before the task goes on.
 *
 * @throws {ProcessError} If the command cannot be started, writes more than
 * `maxOutput`, or ends with anything but code 0 while `check` is on.
 * @throws {TypeError} At the call, for a bad argument or option.
 *
 * @example
 * ```ts
 * import { run } from "@espalier/core";
 * import { exec } from "@espalier/core/node";
 *
 * const { stdout } = await run(() => exec("sort", [], { input: "b\na\n" }));
 * console.log(stdout); // "a\nb\n"
 * ```
 */
export function exec(
  command: string,
  args: readonly string[] = [],
  options: ExecOptions = {},
): Operation<ExecResult> {
  const checked = readCommand(command, args, options, ["check", "maxOutput"]);
  const { check = true, maxOutput = DEFAULT_MAX_OUTPUT } = options;
  checkFlag(RUN, "check", check);
  if (typeof maxOutput !== "number" || !(maxOutput >= 0)) {
    throw refusal(RUN, "maxOutput must be a number of bytes", maxOutput);
  }
  return scoped(() => execute(checked, check, maxOutput));
}

function* execute(
  command: Command,
  check: boolean,
  maxOutput: number,
): Operation<ExecResult> {
  const budget: Budget = { left: maxOutput, exceeded: () => {} };
  const stdout = new Capture(budget);
  const stderr = new Capture(budget);
  const stdin = command.input === undefined ? "ignore" : "pipe";
  const child = yield* useChild(command, { stdin, stdout, stderr });
  budget.exceeded = () => child.stop();
  if (budget.left < 0) child.stop();

  const { code, signal } = yield* until(child.ended);
  const result = { code, signal, stdout: stdout.text(), stderr: stderr.text() };
  if (budget.left < 0) {
    throw new ProcessError(
      `Cannot keep the output of ${
        describe(command)
      }: it is more than maxOutput, ${maxOutput} bytes. Raise maxOutput, or stream the output with useProcess()`,
      result,
    );
  }
  if (check && code !== 0) throw failure(command, result);
  return result;
}

function failure(command: Command, result: ExecResult): ProcessError {
  const { code, signal, stderr } = result;
  const how = signal ? `was killed by ${signal}` : `exited with code ${code}`;
  const whole = stderr.trimEnd();
  const tail = whole.slice(-TAIL.characters).split("\n").slice(-TAIL.lines)
    .join("\n");
  const shown = tail && `\n${tail.length < whole.length ? "…" : ""}${tail}`;
  return new ProcessError(
    `Command ${how}: ${describe(command)}${shown}`,
    result,
  );
}

/** The bytes that stdout and stderr may still take. Below 0, some were dropped. */
interface Budget {
  left: number;
  exceeded(): void;
}

class Capture implements Sink {
  readonly #budget: Budget;
  readonly #chunks: Uint8Array[] = [];
  #error: Error | undefined = undefined;

  constructor(budget: Budget) {
    this.#budget = budget;
  }

  write(chunk: Uint8Array): boolean {
    const budget = this.#budget;
    if (budget.left > 0) this.#chunks.push(chunk.subarray(0, budget.left));
    budget.left -= chunk.length;
    if (budget.left < 0) budget.exceeded();
    return true;
  }

  end(error: Error | undefined): void {
    this.#error = error;
  }

  text(): string {
    if (this.#error) throw this.#error;
    return builtin("node:buffer").Buffer.concat(this.#chunks).toString();
  }
}
