import type { Operation, Scope } from "../base/mod.ts";
import type { NotData } from "./call.ts";

/**
 * A function for {@linkcode call}: plain, async or generator.
 *
 * @example
 * ```ts
 * import { call, type Callable } from "@espalier/core";
 *
 * const load = (read: Callable<Promise<string>>) => call(read);
 * ```
 */
export interface Callable<T, Args extends unknown[] = []> {
  /** Gives a value, a promise or an operation. */
  (...args: Args): T;
}

/**
 * A layer around one member of an {@linkcode Api}. `next` calls the layers
 * inside it.
 *
 * @example
 * ```ts
 * import type { Middleware } from "@espalier/core";
 *
 * const trim: Middleware<[string], number> = ([text], next) => next(text.trim());
 * ```
 */
export interface Middleware<Args extends unknown[], T> {
  /** Answers the call, with or without the help of `next`. */
  (args: Args, next: (...args: Args) => T): T;
}

/**
 * The middleware for each member of `A`. A member that is not a function is
 * wrapped as one without arguments.
 *
 * @example
 * ```ts
 * import type { Around } from "@espalier/core";
 *
 * const doubled: Around<{ limit: number }> = { limit: (_, next) => next() * 2 };
 * ```
 */
export type Around<A> = {
  [K in keyof A]: A[K] extends (...args: infer Args) => infer T
    ? Middleware<Args, T>
    : Middleware<[], A[K]>;
};

/**
 * Functions and values that each scope can wrap in middleware, as `createApi`
 * from `@espalier/core/compat` makes them.
 *
 * @example
 * ```ts
 * import type { Api, Operation } from "@espalier/core";
 *
 * function mute(api: Api<{ log(text: string): void }>): Operation<void> {
 *   return api.around({ log() {} });
 * }
 * ```
 */
export interface Api<A> {
  /** Each member as an operation, which goes through the middleware of the scope that runs it. */
  operations: {
    [K in keyof A]: A[K] extends Operation<unknown> | NotData ? A[K]
      : A[K] extends (...args: infer Args) => infer T
        ? T extends Operation<unknown> | NotData ? A[K]
        : (...args: Args) => Operation<T>
      : Operation<A[K]>;
  };
  /**
   * Adds middleware for the current scope and those below it. All `"max"`
   * layers, the default, lie outside all `"min"` layers. The earliest `"max"`
   * is outermost, and the earliest `"min"` innermost.
   */
  around: (
    middleware: Partial<Around<A>>,
    options?: { at: "min" | "max" },
  ) => Operation<void>;
  /** Calls a member through the middleware of `scope`. An operation is returned, not run. */
  invoke: <K extends keyof A>(
    scope: Scope,
    key: K,
    args: A[K] extends (...args: infer Args) => unknown ? Args : [],
  ) => A[K] extends (...args: never) => infer T ? T : A[K];
}
