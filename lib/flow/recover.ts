import {
  type AnyOperation,
  causes,
  checkBody,
  checkFunction,
  type Operation,
  primitive,
  refusal,
  type Requirements,
  Rescue,
  type Run,
  suppress,
} from "../base/mod.ts";
import {
  call,
  type Called,
  type CallNeeds,
  type Returning,
  startScoped,
} from "../operations/call.ts";

/**
 * `Added`, unless the handler gives a plain `T`. Whether a type parameter is plain
 * cannot be decided, so this is put in a way that says yes for one: the compiler
 * compares object types without waiting, and lets `{}` pass for a generic `Partial`.
 */
type Unless<Returned, T, Added> = { value: Returned; plain: Empty } extends
  { value: T; plain: Partial<Plain<Returned>> } ? never
  : Added;

type Empty = Record<never, never>;

/** An object type for a result that following adds nothing to, and otherwise `null`. */
type Plain<Returned> = 0 extends 1 & Returned ? null
  : [Called<Returned>, CallNeeds<Returned>] extends [Returned, never] ? Empty
  : null;

/**
 * Runs an operation as a boundary. If that fails with an instance of `type`, the
 * result is that of `handler`, which may be plain, async or a generator, and
 * runs after the teardown.
 *
 * Of several errors, each that matches is handled, first to last, and the first
 * gives the result. Any others are then thrown.
 *
 * @example
 * ```ts
 * import { recover, run, suspend, timeout, TimeoutError } from "@espalier/core";
 *
 * const answer = await run(() =>
 *   recover(() => timeout(5, suspend), TimeoutError, () => "too slow")
 * );
 * ```
 */
export function recover<T, Caught, Returned, R = never>(
  operation: () => Operation<T, R>,
  type: abstract new (...args: never) => Caught,
  handler: (error: Caught) => Returning<Returned>,
): Operation<
  T | Unless<Returned, T, Called<Returned>>,
  Requirements<R> | Unless<Returned, T, CallNeeds<Returned>>
> {
  checkBody("recover", operation);
  if (typeof type !== "function" || !type.prototype) {
    throw refusal("recover", "expected a class, such as TypeError", type);
  }
  checkFunction("recover with a handler", handler);
  return primitive(startRecovering<T, Caught>, operation, { type, handler });
}

interface Remedy<Caught> {
  readonly type: abstract new (...args: never) => Caught;
  readonly handler: (error: Caught) => unknown;
}

function startRecovering<T, Caught>(
  operation: () => AnyOperation<T>,
  remedy: Remedy<Caught>,
): Run<T> {
  return new Rescue(startScoped(operation), handleFailure<T, Caught>, remedy);
}

function* handleFailure<T, Caught>(
  failure: unknown,
  { type, handler }: Remedy<Caught>,
): Run<T> {
  const unhandled = new Set(causes(failure));
  const matches = [...unhandled].filter((error): error is Caught =>
    error instanceof type
  );
  if (matches.length === 0) throw failure;

  const results: unknown[] = [];
  try {
    for (const error of matches) {
      unhandled.delete(error);
      try {
        results.push(yield* call(handler, error));
      } catch (fault) {
        unhandled.add(fault);
      }
    }
  } finally {
    // In a `finally`, so that a halt during a handler loses none of them.
    throwAll([...unhandled]);
  }
  return results[0] as T;
}

function throwAll(errors: unknown[]): void {
  if (errors.length === 0) return;
  throw errors.reduce((earlier, later) => suppress(later, earlier));
}
