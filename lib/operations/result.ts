import { type Result, show } from "../base/mod.ts";

const WRAPPER = "ThrownValueError";

/**
 * Makes a successful result that has no value.
 *
 * @example
 * ```ts
 * import { Ok } from "@espalier/core";
 *
 * console.log(Ok(), Ok(7)); // { ok: true } { ok: true, value: 7 }
 * ```
 */
export function Ok(): Result<void>;
/** Makes a successful result. */
export function Ok<T>(value: T): Result<T>;
export function Ok(value?: unknown): Result<unknown> {
  return value === undefined
    ? { ok: true } as Result<void>
    : { ok: true, value };
}

/**
 * Makes a failed result. Its `error` is always an `Error`: any other value
 * becomes the `cause` of one named `ThrownValueError`.
 *
 * @example
 * ```ts
 * import { Err } from "@espalier/core";
 *
 * const result = Err<number>(new RangeError("too far"));
 * if (!result.ok) console.log(result.error.message);
 * ```
 */
export function Err<T>(cause: unknown): Result<T> {
  if (cause instanceof Error) return { ok: false, error: cause };
  const error = new Error(typeof cause === "string" ? cause : show(cause), {
    cause,
  });
  return { ok: false, error: Object.assign(error, { name: WRAPPER }) };
}

/**
 * Gives a result's value, or throws the very value that {@linkcode Err} was given.
 *
 * @example
 * ```ts
 * import { Ok, unbox } from "@espalier/core";
 *
 * console.log(unbox(Ok(7))); // 7
 * ```
 */
export function unbox<T>(result: Result<T>): T {
  if (result.ok) return result.value;
  const { error } = result;
  throw error?.name === WRAPPER ? error.cause : error;
}
