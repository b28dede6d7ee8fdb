import { builtin } from "../builtins.ts";
import { type Command, describe } from "./command.ts";
import { ProcessError } from "./process-error.ts";

/** The error for a command that the host could not start. */
export function startFailure(command: Command, cause: unknown): ProcessError {
  return new ProcessError(
    `Cannot start ${describe(command)}: ${explain(command, cause)}`,
    { code: null, signal: null, stdout: "", stderr: "" },
    { cause },
  );
}

function explain({ program, cwd, shell }: Command, cause: unknown): string {
  const { code, message } = Object(cause);
  // Hosts report a missing directory as a missing program.
  if (cwd && isNoDirectory(cwd)) {
    return `cwd must be a directory that exists, received ${
      JSON.stringify(cwd)
    }`;
  }
  if (shell) return message;
  if (code === "EACCES") return "permission to execute it was denied (EACCES)";
  if (code !== "ENOENT") return message;
  const missing = /[\\/]/.test(program)
    ? "the program, or its interpreter, was not found (ENOENT)"
    : "the program was not found on PATH (ENOENT)";
  return /\s/.test(program)
    ? `${missing}. Pass its arguments in an array, or set shell: true`
    : missing;
}

function isNoDirectory(path: string): boolean {
  try {
    return !builtin("node:fs").statSync(path).isDirectory();
  } catch (error) {
    return ["ENOENT", "ENOTDIR"].includes(Object(error).code);
  }
}
