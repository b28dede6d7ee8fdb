import { formatFailures } from "../host/format-failures.ts";

/**
 * Describes a failure in full: each of its causes, first to last, with the
 * operations that were waiting and the tasks that it came through. The library's
 * own stack frames are left out. `main` prints a failure this way.
 *
 * @example
 * ```ts
 * import { run, until } from "@espalier/core";
 * import { formatError } from "@espalier/core/inspect";
 *
 * await run(function* checkOut() {
 *   yield* until(Promise.reject(new Error("card declined")));
 * }).catch((error) => console.log(formatError(error)));
 * ```
 */
export function formatError(error: unknown): string {
  return formatFailures(error);
}
