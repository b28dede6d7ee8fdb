import { formatFailures } from "./format-failures.ts";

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

export function printFailure(error: unknown): void {
  print("error", formatFailures(error));
}
