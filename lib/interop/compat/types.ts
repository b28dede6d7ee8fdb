import type * as core from "../../../mod.ts";
import type { Api, Future, Operation } from "../../../mod.ts";

/**
 * A value that operations get from their scope. The compiler does not track it,
 * so `expect` requires nothing.
 *
 * @example
 * ```ts
 * import { type Context, createContext } from "@espalier/core/compat";
 *
 * const User: Context<string> = createContext("user");
 * ```
 */
export interface Context<T> {
  /** At run time, a context is its name. */
  name: string;
  /** The value where none is set. */
  defaultValue?: T;
  /** Reads the value, or the default, if there is either. */
  get(): Operation<T | undefined>;
  /** Sets the value for the current scope and everything below it. */
  set(value: T): Operation<T>;
  /** Reads the value, or the default. Throws `MissingContextError` without either. */
  expect(): Operation<T>;
  /** Undoes `set` in the current scope, and says whether there was anything to undo. */
  delete(): Operation<boolean>;
  /** Runs an operation, and what it starts, with this value. */
  with<R>(value: T, operation: (value: T) => Operation<R>): Operation<R>;
}

/**
 * A handle on a place in the task tree. Its methods work detached, and it is also
 * a scope of `@espalier/core`.
 *
 * @example
 * ```ts
 * import { global, type Scope, sleep } from "@espalier/core/compat";
 *
 * const { run }: Scope = global;
 * await run(() => sleep(1));
 * ```
 */
export interface Scope extends core.Scope {
  /** Adds middleware to `api` for this scope and those below it. */
  around<A>(api: Api<A>, ...options: Parameters<Api<A>["around"]>): void;
}

/** A scope with the means to end it: `await using`, or `const [scope, destroy] = …`. */
export type OwnedScope = Scope & AsyncDisposable & [Scope, () => Future<void>];

/**
 * The result type of an operation.
 *
 * @example
 * ```ts
 * import { type Operation, type Yielded } from "@espalier/core/compat";
 *
 * const count: Yielded<Operation<number>> = 1;
 * ```
 */
export type Yielded<O extends Operation<unknown>> = O extends Operation<infer T>
  ? T
  : never;

/**
 * The task that performs a hand-written effect. Of Effection's members it has
 * only `scope`.
 *
 * @example
 * ```ts
 * import type { Context, Coroutine } from "@espalier/core/compat";
 *
 * const read = <T>(routine: Coroutine, context: Context<T>) =>
 *   routine.scope.get(context);
 * ```
 */
export type Coroutine<_T = unknown> = core.Coroutine;
