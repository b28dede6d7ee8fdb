import { type Operation, primitive, refusal } from "../base/mod.ts";
import { ensure } from "./ensure.ts";

/**
 * Gives `value` back, and disposes of it when the current scope ends. As with
 * `await using`, `Symbol.asyncDispose` is preferred, and is waited for.
 *
 * @throws {TypeError} If `value` has neither method.
 *
 * @example
 * ```ts
 * import { run, using } from "@espalier/core";
 *
 * await run(function* () {
 *   const lock = yield* using({ [Symbol.dispose]: () => console.log("freed") });
 * });
 * ```
 */
export function using<T extends Disposable | AsyncDisposable>(
  value: T,
): Operation<T> {
  const methods: Partial<Disposable & AsyncDisposable> = Object(value);
  const disposeAsync = methods[Symbol.asyncDispose];
  const dispose = disposeAsync ?? methods[Symbol.dispose];
  if (typeof dispose !== "function") {
    throw refusal(
      "use a value",
      "it must have a Symbol.dispose or Symbol.asyncDispose method",
      value,
    );
  }
  const cleanup = disposeAsync
    ? () => Promise.resolve(dispose.call(value))
    : () => void dispose.call(value);
  return primitive(keep<T>, value, ensure<unknown>(cleanup));
}

function* keep<T>(value: T, register: Operation<void>): Generator<unknown, T> {
  yield* register;
  return value;
}
