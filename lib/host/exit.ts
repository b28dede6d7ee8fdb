import { type Operation, primitive, refusal, type Run } from "../base/mod.ts";
import { currentFrame, type FrameRef, leave } from "../kernel/mod.ts";

/** What `exit` needs of the `main` around it. */
export interface Program {
  readonly frame: FrameRef;
  /** Notes how the program is to end. */
  exiting(status: number, message: string | undefined): void;
}

/** The key under which `main` leaves its `Program`, for any installed copy to find. */
export const PROGRAM: unique symbol = /* @__PURE__ */ Symbol.for(
  "@espalier/core.program",
);

/**
 * Ends the program from anywhere inside {@linkcode main}. It never returns and
 * cannot be caught. Everything is torn down, and then `message` is printed: to
 * stdout if `status` is 0, and otherwise to stderr.
 *
 * @throws {TypeError} If `status` is not a whole number from 0 to 255.
 *
 * @example
 * ```ts
 * import { exit, type Operation } from "@espalier/core";
 *
 * function* firstArgument(args: string[]): Operation<string> {
 *   return args[0] ?? (yield* exit(2, "Usage: greet <name>"));
 * }
 * ```
 */
export function exit(status: number, message?: string): Operation<never> {
  // A host keeps only the low byte, so 256 would pass for success.
  if (!Number.isInteger(status) || status < 0 || status > 255) {
    throw refusal(
      "exit",
      "status must be a whole number from 0 to 255",
      status,
    );
  }
  return primitive(startExit, status, message);
}

function startExit(status: number, message: string | undefined): Run<never> {
  const cell = currentFrame().env.find(PROGRAM);
  if (cell === undefined) {
    throw new Error(
      "Cannot exit outside main(): start the program with main(), and its tasks with spawn() or scope.run() rather than run()",
    );
  }
  const program = cell.value as Program;
  program.exiting(status, message);
  return leave(program.frame);
}
