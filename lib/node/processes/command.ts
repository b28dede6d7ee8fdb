import { refusal } from "../../base/mod.ts";
import { builtin, type Environment } from "../builtins.ts";
import { readGrace } from "../grace.ts";
import { checkFlag, checkOptions } from "../options.ts";

/**
 * How to start a process, and how to stop it.
 *
 * @example
 * ```ts
 * import type { ProcessOptions } from "@espalier/core/node";
 *
 * const options: ProcessOptions = { env: { PORT: "8000" }, grace: 1000 };
 * ```
 */
export interface ProcessOptions {
  /** The working directory. By default it is this process's. */
  cwd?: string | URL;
  /** Variables to add to this process's environment. `undefined` removes a variable. */
  env?: Readonly<Record<string, string | undefined>>;
  /** The whole of the standard input, which is then closed. */
  input?: string | Uint8Array;
  /**
   * Whether the command is a script for `/bin/sh`, or for `cmd.exe` on Windows.
   * The arguments follow the script, and stay text.
   *
   * @default {false}
   */
  shell?: boolean;
  /**
   * Milliseconds from SIGTERM to SIGKILL.
   *
   * @default {5000}
   */
  grace?: number;
}

/** A command whose arguments and options have been checked. */
export interface Command {
  readonly program: string;
  readonly args: string[];
  readonly cwd: string | undefined;
  readonly env: Environment | undefined;
  readonly input: string | Uint8Array | undefined;
  readonly shell: boolean;
  readonly grace: number;
}

export const RUN = "run a command";
const OPTIONS = ["cwd", "env", "input", "shell", "grace"];
/** A last `;`, `&` or `|` that no backslash escapes. */
const ENDS_COMMAND = /(?<!\\)(\\\\)*[;&|]$/;
const LONGEST_DESCRIPTION = 200;

/** Checks what a caller passed. `extra` names the options that the caller reads itself. */
export function readCommand(
  program: string,
  args: readonly string[],
  options: ProcessOptions,
  extra: string[] = [],
): Command {
  checkText("the command", program);
  if (program.trim() === "") {
    throw refusal(RUN, "the command must not be empty", program);
  }
  if (!Array.isArray(args)) {
    throw refusal(RUN, "the arguments must be an array, before options", args);
  }
  for (const arg of args) checkText("each argument", arg);
  checkOptions(RUN, options, [...OPTIONS, ...extra]);
  const { input, shell = false } = options;
  if (input !== undefined) checkData(RUN, "input", input);
  checkFlag(RUN, "shell", shell);
  if (shell && args.length > 0 && ENDS_COMMAND.test(program.trimEnd())) {
    const rule =
      "a script that ends with ;, & or | would run its arguments as a command, so end it with the command that takes them";
    throw refusal(RUN, rule, program);
  }
  return {
    program,
    args: [...args],
    cwd: readDirectory(options.cwd),
    env: readEnvironment(options.env),
    input,
    shell,
    grace: readGrace(RUN, options.grace),
  };
}

export function checkData(action: string, name: string, data: unknown): void {
  // By its tag, since a test runner's `Uint8Array` may be of another realm.
  const isBytes = Object(data)[Symbol.toStringTag] === "Uint8Array";
  if (typeof data === "string" || isBytes) return;
  throw refusal(action, `${name} must be a string or a Uint8Array`, data);
}

/** The command on one line, for a message. */
export function describe({ program, args, shell }: Command): string {
  const quote = (word: string): string =>
    /^[\w@%+=:,./\\-]+$/.test(word) ? word : JSON.stringify(word);
  const line = [shell ? program : quote(program), ...args.map(quote)]
    .join(" ").replace(/\s*\n\s*/g, " ");
  return line.length > LONGEST_DESCRIPTION
    ? `${line.slice(0, LONGEST_DESCRIPTION)}…`
    : line;
}

function checkText(name: string, text: unknown): void {
  if (typeof text === "string" && !text.includes("\0")) return;
  throw refusal(RUN, `${name} must be a string with no NUL in it`, text);
}

function readDirectory(cwd: ProcessOptions["cwd"]): string | undefined {
  if (cwd === undefined) return undefined;
  const path = cwd instanceof URL || /^file:\/\//.test(cwd)
    ? builtin("node:url").fileURLToPath(new URL(cwd))
    : cwd;
  checkText("cwd", path);
  return path;
}

function readEnvironment(env: ProcessOptions["env"]): Environment | undefined {
  if (env === undefined) return undefined;
  if (typeof env !== "object" || env === null || Symbol.iterator in env) {
    throw refusal(RUN, "env must be an object of strings", env);
  }
  for (const [name, value] of Object.entries(env)) {
    if (value !== undefined) checkText(`env.${name}`, value);
  }
  return { ...env };
}
