import { causes } from "../base/mod.ts";

export type Channel = "log" | "error";

/** Says whether it could. A console may throw, on a hostile value or a full disk, and the program must still end. */
export function print(channel: Channel, ...values: unknown[]): boolean {
  try {
    console[channel](...values);
    return true;
  } catch {
    return false;
  }
}

/** Prints each failure behind `error`. Hosts show only the latest of a `SuppressedError`, or bury the rest. */
export function printFailure(error: unknown): void {
  for (const cause of causes(error)) {
    // On its own, `undefined` or an empty string would explain nothing.
    const printed = cause instanceof Error
      ? print("error", cause)
      : print("error", "Uncaught", cause === "" ? '""' : cause);
    if (!printed) print("error", "Uncaught value that cannot be printed");
  }
}
