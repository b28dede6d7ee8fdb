import { refusal } from "../../base/mod.ts";
import {
  builtin,
  type ChildProcess,
  type Environment,
  process,
} from "../builtins.ts";
import { type Command, RUN } from "./command.ts";
import {
  extendEnvironment,
  type Group,
  type Invocation,
  type Platform,
} from "./platform.ts";

export const windows: Platform = {
  invocation: (command) => windowsInvocation(command, process.env, isFile),
  groupOf: processTree,
};

const BATCH_FILE = /\.(cmd|bat)$/i;
const RUNNABLE = [".com", ".exe", ".bat", ".cmd"];

/** Windows runs a batch file, such as `npm.cmd`, only through `cmd.exe`. */
export function windowsInvocation(
  command: Command,
  inherited: Environment,
  exists: (path: string) => boolean,
): Invocation {
  const { program, args, shell } = command;
  const env = extendEnvironment(inherited, command.env ?? {}, upper);
  const file = shell ? program : locate(command, env, exists) ?? program;
  if (!shell && !BATCH_FILE.test(file)) {
    return { file, args, env, windowsHide: true };
  }
  const line = [shell ? program : quote(file), ...args.map(quote)].join(" ");
  return {
    file: variable(env, "COMSPEC") ?? "cmd.exe",
    // No AutoRun, no expansion of `!name!`, and only the outer quotes are removed.
    args: ["/d", "/e:on", "/v:off", "/s", "/c", `"${line}"`],
    env,
    windowsHide: true,
    windowsVerbatimArguments: true,
  };
}

function locate(
  { program, cwd = process.cwd() }: Command,
  env: Environment,
  exists: (path: string) => boolean,
): string | undefined {
  const { resolve } = builtin("node:path").win32;
  const folders = /[\\/:]/.test(program)
    ? [cwd]
    : (variable(env, "PATH") ?? "").replaceAll('"', "").split(";")
      .filter(Boolean);
  const names = RUNNABLE.some((end) => program.toLowerCase().endsWith(end))
    ? [program]
    : RUNNABLE.map((end) => program + end);
  return folders
    .flatMap((folder) => names.map((name) => resolve(cwd, folder, name)))
    .find(exists);
}

/** Quotes a word so that `cmd.exe`, and then the program that it starts, take it as text. */
function quote(word: string): string {
  if (/[\r\n]/.test(word)) {
    throw refusal(RUN, "cmd.exe cannot pass on a line break", word);
  }
  const escaped = word
    // Before a quote, the program reads backslashes in pairs.
    .replace(/\\+(?="|$)/g, "$&$&")
    .replaceAll('"', '""')
    // Quotes do not stop `%name%`. An empty slice of `%cd%` after each `%` does.
    .replaceAll("%", "%%cd:~,%");
  return `"${escaped}"`;
}

/** Windows has neither signals nor process groups, so every way of stopping ends the tree at once. */
function processTree(id: number, leader?: ChildProcess): Group {
  let exited = false;
  leader?.on("exit", () => exited = true);
  const kill = (): void => {
    // By now the id may be another process's.
    if (exited) return;
    const root = variable(process.env, "SYSTEMROOT") ?? "C:\\Windows";
    builtin("node:child_process").spawnSync(
      `${root}\\System32\\taskkill.exe`,
      ["/pid", String(id), "/t", "/f"],
      { stdio: ["ignore", "ignore", "ignore"], windowsHide: true },
    );
    leader?.kill("SIGKILL");
  };
  return { id, signal: kill, terminate: kill, kill, hasSurvivors: () => false };
}

function upper(name: string): string {
  return name.toUpperCase();
}

function variable(env: Environment, name: string): string | undefined {
  return Object.entries(env).find(([key]) => upper(key) === name)?.[1];
}

function isFile(path: string): boolean {
  try {
    return builtin("node:fs").statSync(path).isFile();
  } catch {
    return false;
  }
}
