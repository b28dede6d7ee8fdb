import { causes } from "../kernel/failures.ts";

/** Prints each failure behind `error`. Hosts show only the latest of a `SuppressedError`, or bury the rest. */
export function printFailure(error: unknown): void {
  for (const cause of causes(error)) {
    try {
      // On its own, `undefined` or an empty string would explain nothing.
      if (cause instanceof Error) console.error(cause);
      else console.error("Uncaught", cause === "" ? '""' : cause);
    } catch {
      console.error("Uncaught value that cannot be printed");
    }
  }
}
