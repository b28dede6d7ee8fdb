import {
  Answer,
  type AnyOperation,
  checkBody,
  GeneratorRun,
  isGeneratorFunction,
  isOperation,
  isThenable,
  iterate,
  iterateBody,
  type Needs,
  type Operation,
  primitive,
  primitivesOf,
  refusal,
  type Requirement,
  type Requirements,
  type Run,
  type Yielded,
} from "../base/mod.ts";
import { awaitPromise, boundary } from "../kernel/mod.ts";
import { until } from "./until.ts";

const calling = /* @__PURE__ */ primitivesOf(startCall);
const scoping = /* @__PURE__ */ primitivesOf(startScoped);

/**
 * Rules out the built-in iterables, which are data. Their iterators are iterable
 * too, as a generator is, but need have no `throw`. It goes by shape and not by
 * what is yielded, so that it can be decided for a generic operation.
 */
export interface NotData {
  /** Starts one run of the operation. */
  [Symbol.iterator]():
    | { next: unknown; [Symbol.iterator]?: never }
    | { throw: unknown };
}

/**
 * Any result that requires nothing, spelled out because types have no "not".
 * `valueOf` stands for the primitives, since naming them would keep the compiler
 * from widening a callback's literal result.
 */
type Undemanding =
  | void
  | null
  | { valueOf(): unknown; [Symbol.iterator]?: never }
  | Iterable<{ valueOf(): unknown; "~requirement"?: never } | null | undefined>
  | { readonly length: number }
  | { readonly size: number };

/**
 * The return type of a callback whose result is followed. Any function passes for
 * a `() => void`, so an explicit `void` would hide what the callback requires.
 * Here it stands for anything that requires nothing.
 *
 * @example
 * ```ts
 * import { ensure, type Returning } from "@espalier/core";
 *
 * const finish = <Returned>(fn: () => Returning<Returned>) => ensure<Returned>(fn);
 * ```
 */
export type Returning<Returned> =
  | Returned
  | NoInfer<[Returned, void] extends [void, Returned] ? Undemanding : never>;

/**
 * What comes of a function's result once it has been run or awaited.
 *
 * @example
 * ```ts
 * import type { Called } from "@espalier/core";
 *
 * const count: Called<Promise<number>> = 1;
 * ```
 */
export type Called<Returned> = 0 extends 1 & Returned ? Returned
  : Returned extends NotData ? Yielded<Returned>
  : Returned extends PromiseLike<infer T> ? T
  : Returned;

/**
 * The requirements of a function's result, if that is an operation.
 *
 * @example
 * ```ts
 * import { call, type Called, type CallNeeds, type Operation } from "@espalier/core";
 *
 * function attempt<T>(fn: () => T): Operation<Called<T>, CallNeeds<T>> {
 *   return call(fn);
 * }
 * ```
 */
export type CallNeeds<Returned> = 0 extends 1 & Returned ? never
  : Returned extends NotData ? Needs<Returned>
  : never;

/** An operation, if `T` is so wide that the operation itself would pass for a `T`. */
type Hiding<T, R> = NoInfer<
  Operation<T, R> extends T ? Operation<T, R> : never
>;

/**
 * Runs a function (plain, async or generator), an operation or a promise, as a
 * boundary: whatever it starts is closed before it returns, and the failure of
 * any of that is thrown here. Strings, arrays and other built-in iterables come
 * back as values.
 *
 * @example
 * ```ts
 * import { call, run, spawn, suspend } from "@espalier/core";
 *
 * await run(function* () {
 *   console.log(yield* call((a: number, b: number) => a + b, 1, 2));
 *   try {
 *     yield* call(function* () {
 *       yield* spawn(() => call(() => Promise.reject(new Error("crash"))));
 *       yield* suspend();
 *     });
 *   } catch (error) {
 *     console.log("caught", error);
 *   }
 * });
 * ```
 */
export function call<T = never, R = never, Args extends unknown[] = []>(
  fn: (...args: Args) => Operation<T, R> & NotData,
  ...args: Args
): Operation<T, Requirements<R>>;
/** With a lone type argument such as `unknown`: runs an operation that requires nothing. */
export function call<T = never>(fn: () => Hiding<T, never>): Operation<T>;
/** With such a type argument, a later overload would take any other operation for data, and drop what it requires. */
export function call<T = never>(
  fn: () => Hiding<T, Requirement<string, string>>,
): Operation<
  T,
  Requirement<"type argument", "the requirements, as in call<T, typeof Db>">
>;
/** Calls an async function. */
export function call<T, Args extends unknown[] = []>(
  fn: (...args: Args) => PromiseLike<T>,
  ...args: Args
): Operation<T>;
/** Calls a plain function, or one that returns now one thing and now another. */
export function call<Returned, Args extends unknown[] = []>(
  fn: (...args: Args) => Returning<Returned>,
  ...args: Args
): Operation<Called<Returned>, CallNeeds<Returned>>;
/** Runs an operation. */
export function call<T, R = never>(
  operation: Operation<T, R> & NotData,
): Operation<T, Requirements<R>>;
/** Waits for a promise. */
export function call<T>(promise: PromiseLike<T>): Operation<T>;
export function call(target: unknown, ...args: unknown[]): AnyOperation {
  if (typeof target === "function") {
    return calling(target as Callee, args);
  }
  if (isOperation(target)) return primitive(startEnclosed, target);
  if (isThenable(target)) return until(target);
  throw refusal(
    "call",
    "expected a function, an operation or a promise",
    target,
  );
}

type Callee = (...args: unknown[]) => unknown;

function startCall(fn: Callee, args: unknown[]): Run {
  return boundary(invoke, fn, args);
}

function startEnclosed(operation: AnyOperation): Run {
  return boundary(iterate, operation);
}

/** Calls a plain, async or generator function, and starts a run that ends with its result. */
export function invoke(fn: Callee, args: unknown[]): Run {
  const result = fn(...args);
  return isGeneratorFunction(fn) ? new GeneratorRun(result) : follow(result);
}

/** A run that ends with what `result` stands for: an operation's result, a promise's, or itself. */
export function follow(result: unknown): Run {
  if (isOperation(result)) {
    const run = iterate(result);
    // A collection of the user's own that hands out a built-in iterator is data.
    const tag = run as unknown === result
      ? undefined
      : Reflect.get(run, Symbol.toStringTag);
    return tag?.endsWith(" Iterator") || tag === "Iterator Helper"
      ? new Answer(result)
      : run;
  }
  return isThenable(result) ? awaitPromise(result) : new Answer(result);
}

/**
 * Runs an operation as a boundary: its tasks, resources and context values end
 * with it, and the failure of any of them is thrown here.
 *
 * @example
 * ```ts
 * import { run, scoped, useAbortSignal } from "@espalier/core";
 *
 * await run(function* () {
 *   const signal = yield* scoped(useAbortSignal);
 *   console.log(signal.aborted); // true
 * });
 * ```
 */
export function scoped<T, R = never>(
  operation: () => Operation<T, R>,
): Operation<T, Requirements<R>> {
  checkBody("scope", operation);
  return scoping(operation);
}

export function startScoped<T>(body: () => AnyOperation<T>): Run<T> {
  return boundary(iterateBody<T>, body);
}
