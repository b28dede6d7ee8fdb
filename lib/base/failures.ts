/** The errors that a frame has collected, each once, with the stamp of when it was first thrown. */
export type Failures = ReadonlyMap<unknown, number>;

interface Suppressed {
  error: unknown;
  suppressed: unknown;
}

/** One error for several: `error` is the later one, and lends its message. Its `cause` is the first of all, since every host prints that. */
export function suppress(error: unknown, suppressed: unknown): Error {
  const text = Object(error) === error ? Object(error).message : String(error);
  const message = typeof text === "string" ? text : "";
  const Native = Reflect.get(globalThis, "SuppressedError");
  const both = Native ? new Native(error, suppressed, message) : Object.assign(
    Object.defineProperty(new Error(message), "name", {
      value: "SuppressedError",
    }),
    { error, suppressed },
  );
  const value = isSuppressed(suppressed) && "cause" in suppressed
    ? suppressed.cause
    : suppressed;
  return Object.defineProperty(both, "cause", {
    value,
    writable: true,
    configurable: true,
  });
}

/** What to throw for some failures: the very value if there is one, else a chain of `SuppressedError`. */
export function merge(failures: Iterable<[unknown, number]>): unknown {
  return [...failures]
    .sort((a, b) => a[1] - b[1])
    .map(([error]) => error)
    .reduce((earlier, later) => suppress(later, earlier));
}

export function isSuppressed(error: unknown): error is Suppressed {
  return Object(error).name === "SuppressedError" &&
    "suppressed" in Object(error);
}

/**
 * Lists the failures behind an error, first to last, each once. Anything but a
 * `SuppressedError` is its own only cause.
 *
 * @example
 * ```ts
 * import { causes, ensure, run } from "@espalier/core";
 *
 * await run(function* () {
 *   yield* ensure(() => {
 *     throw "closing";
 *   });
 *   throw "working";
 * }).catch((error) => console.log(causes(error))); // ["working", "closing"]
 * ```
 */
export function causes(error: unknown): unknown[] {
  const seen = new Set<unknown>();
  const found: unknown[] = [];
  // A loop, because a chain is as long as the number of failures.
  for (const pending = [error]; pending.length > 0;) {
    const next = pending.pop();
    if (seen.has(next)) continue;
    seen.add(next);
    if (isSuppressed(next)) pending.push(next.error, next.suppressed);
    else found.push(next);
  }
  return found;
}
