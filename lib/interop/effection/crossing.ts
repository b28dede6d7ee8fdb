/** How an operation ended. Unlike a `Result`, it holds whatever was thrown as it is. */
export type Outcome<T = unknown> = { value: T } | { error: unknown };

export function unwrap<T>(outcome: Outcome<T>): T {
  if ("error" in outcome) throw outcome.error;
  return outcome.value;
}
