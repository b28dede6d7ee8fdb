import { nameError, PortableError } from "../../base/mod.ts";

/**
 * How a process ended.
 *
 * @example
 * ```ts
 * import type { ExitStatus } from "@espalier/core/node";
 *
 * const succeeded = (status: ExitStatus) => status.code === 0;
 * ```
 */
export interface ExitStatus {
  /** The exit code, or `null` if a signal ended the process. */
  readonly code: number | null;
  /** The signal that ended the process, such as `"SIGKILL"`, or `null`. */
  readonly signal: string | null;
}

/**
 * How a command ended, and what it wrote.
 *
 * @example
 * ```ts
 * import type { ExecResult } from "@espalier/core/node";
 *
 * const firstLine = (result: ExecResult) => result.stdout.split("\n")[0];
 * ```
 */
export interface ExecResult extends ExitStatus {
  /** The standard output, decoded as UTF-8 and not trimmed. */
  readonly stdout: string;
  /** The standard error, decoded as UTF-8 and not trimmed. */
  readonly stderr: string;
}

/**
 * Thrown when a command fails, writes too much, or cannot be started. In the
 * last case `code` and `signal` are both `null`, and `cause` is the host's error.
 *
 * @example
 * ```ts
 * import { run } from "@espalier/core";
 * import { exec, ProcessError } from "@espalier/core/node";
 *
 * await run(() => exec("sh", ["-c", "exit 3"])).catch((error) => {
 *   if (error instanceof ProcessError) console.log(error.code); // 3
 * });
 * ```
 */
export class ProcessError extends PortableError implements ExecResult {
  /** The exit code, or `null` if there is none. */
  readonly code: number | null;
  /** The signal that ended the process, or `null`. */
  readonly signal: string | null;
  /** The standard output, as text. */
  readonly stdout: string;
  /** The standard error, as text. */
  readonly stderr: string;

  /** Makes the error for a command that ended with `result`. */
  constructor(
    message: string,
    result: ExecResult,
    options?: { cause?: unknown },
  ) {
    super(message, options);
    this.code = result.code;
    this.signal = result.signal;
    this.stdout = result.stdout;
    this.stderr = result.stderr;
  }
}
nameError(ProcessError, "ProcessError");
