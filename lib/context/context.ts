import {
  Answer,
  checkBody,
  type Effect,
  iterateResult,
  type Operation,
  primitive,
  primitivesOf,
  refusal,
  type Requirement,
  type Requirements,
  type Run,
  type Sets,
  type Undeclared,
} from "../base/mod.ts";
import {
  ambientEnvironment,
  currentFrame,
  fallback,
  type Readable,
  readNow,
  withLayer,
} from "../kernel/mod.ts";
import type { CallNeeds, NotData, Returning } from "../operations/call.ts";
import {
  type Binding,
  describe,
  FACTORY,
  type LazyOptions,
} from "./binding.ts";
import type { Giving } from "./effect.ts";
import type { Factory } from "./factory.ts";
import type { Remaining } from "./requirements.ts";

const reading = /* @__PURE__ */ primitivesOf(read);

/** The signatures of `from` and `lazy`. The constraint on the first keeps a string or an array from passing for an operation. */
type BindFactory<T, Self, Options extends unknown[]> = {
  /** Binds an operation, or a function that returns one. */
  <R extends Effect | Requirement<string, string> = never>(
    factory: Operation<T, R> | (() => Operation<T, R> | Hint<T, R>),
    ...options: Options
  ): Binding<Self, Requirements<R>>;
  /** Binds a plain or async function. */
  <Returned extends Giving<T, unknown>>(
    factory: () => Returning<Returned>,
    ...options: Options
  ): Binding<Self, CallNeeds<Returned>>;
  /** Binds an operation whose requirements are a type parameter. */
  <R = never>(
    factory: Operation<T, R> | (() => NotData & Operation<T, R>),
    ...options: Options
  ): Binding<Self, Requirements<R>>;
};

/**
 * Accepts nothing but operations. The compiler types a function literal once, for
 * the first overload that it tries, so that overload must show it a plain `T` too.
 */
type Hint<T, R> = 0 extends 1 & T ? never
  : (T | PromiseLike<T>) & Operation<T, R>;

/** What every context can do. `Self` is its own type, and `Need` what `expect` requires. */
export interface ContextMethods<
  in out T,
  in out Name extends string,
  Self,
  Need,
> extends Requirement<"context", Name>, Undeclared<"context", Name> {
  /** At run time, a context is its name. */
  readonly name: Name;
  /** The value where none is set. */
  readonly defaultValue?: T;
  /** Reads the value, or the default. Throws `MissingContextError` without either. */
  expect(): Operation<T, Need>;
  /** Sets the value for the current scope and everything below it. */
  // `Operation<T, Sets<Self>>`, spelled out so that it is also an `Operation<T>`.
  readonly set: (value: T) => {
    [Symbol.iterator](): Iterator<Effect | Sets<Self>, T, unknown>;
  };
  /** Undoes `set` in the current scope, and says whether there was anything to undo. A provided value stays. */
  delete(): Operation<boolean>;
  /**
   * Runs an operation with this value. Tasks and resources made inside keep the
   * value for life, and no other task sees it. It closes nothing.
   */
  with<Result, R = never>(
    value: T,
    operation: (value: T) => Operation<Result, R>,
  ): Operation<Result, Remaining<R, Self>>;
  /** Binds the context to a value, for `provide`. */
  readonly of: (value: T) => Binding<Self>;
  /**
   * Binds the context to a factory's result, built on entering `provide`. The
   * factory is an operation, or a plain, async or generator function. What it
   * acquires lives until `provide` ends.
   */
  readonly from: BindFactory<T, Self, []>;
  /** Like `from`, but built when it is first asked for: once however many ask, and never if nobody does. */
  readonly lazy:
    // With the very signatures of `from` among its own, either can be chosen at run time.
    & BindFactory<T, Self, [options: LazyOptions | undefined]>
    & BindFactory<T, Self, []>;
}

/**
 * A value that operations get from their scope. Its type is a requirement of
 * any operation that expects it.
 *
 * @example
 * ```ts
 * import { type Context, createContext } from "@espalier/core";
 *
 * export const Port: Context<number, "port"> = createContext("port");
 * ```
 */
export interface Context<in out T, in out Name extends string = string>
  extends ContextMethods<T, Name, Context<T, Name>, Context<T, Name>> {
  /** Reads the value, if there is one. It requires nothing. */
  get(): Operation<T | undefined>;
  /** `get` for a plain function that an operation is calling, or that `scope.bind` wrapped. */
  current(): T | undefined;
}

/**
 * A context that has a default, and so is never a requirement.
 *
 * @example
 * ```ts
 * import { type ContextWithDefault, createContext } from "@espalier/core";
 *
 * export const Retries: ContextWithDefault<number> = createContext("retries", 3);
 * ```
 */
export interface ContextWithDefault<
  in out T,
  in out Name extends string = string,
> extends ContextMethods<T, Name, Context<T, Name>, never> {
  /** Reads the value, or the default. */
  get(): Operation<T>;
  /** `get` for a plain function that an operation is calling, or that `scope.bind` wrapped. */
  current(): T;
  /** @ignore Never present. */
  readonly "~optional": true;
}

/**
 * Makes a context. Give the name as a type too, and the compiler tracks it by
 * name and type; otherwise by the type of its value alone.
 *
 * @typeParam Declared Left to the compiler, which takes it from an annotation if there is one.
 *
 * @example
 * ```ts
 * import { createContext, run } from "@espalier/core";
 *
 * const User = createContext<string, "user">("user");
 *
 * console.log(await run(() => User.with("ada", () => User.expect())));
 * ```
 */
export function createContext<
  T,
  Name extends string = string,
  Declared extends string = Name,
>(name: Name & NoInfer<Declared>): Context<T, Declared>;
/** Makes a context with a default, which is never a requirement. */
export function createContext<
  T,
  Name extends string = string,
  Declared extends string = Name,
>(
  name: Name & NoInfer<Declared>,
  defaultValue: T,
): ContextWithDefault<T, Declared>;
export function createContext(name: string, ...rest: unknown[]): unknown {
  if (typeof name !== "string") {
    throw refusal("create a context", "its name must be a string", name);
  }
  const key: Readable<unknown> = {
    name,
    defaultValue: rest[0],
    optional: rest.length > 0,
  };
  const get = reading(key, false);
  const expect = reading(key, true);
  return {
    ...key,
    get: () => get,
    expect: () => expect,
    set: (value: unknown) => primitive(write, name, value),
    delete: () => primitive(erase, name),
    with(value: unknown, body: (value: unknown) => Operation<unknown>) {
      checkBody("give a context to", body);
      const operation = primitive(() => iterateResult(body, body(value)));
      return primitive(() => withLayer(name, value, operation));
    },
    current: () => current(key),
    of: (value: unknown) => describe("of", name, value),
    from: (factory: unknown) => describe("from", name, factory),
    lazy: (factory: unknown, options?: LazyOptions) => ({
      ...describe("lazy", name, factory),
      options,
    }),
  };
}

function read(context: Readable<unknown>, required: boolean): Run {
  const cell = currentFrame().env.find(context.name);
  if (cell === undefined) return readUnbound(context, required);
  return cell.pending === undefined
    ? new Answer(cell.value)
    : cell.pending[Symbol.iterator]();
}

function readUnbound(context: Readable<unknown>, required: boolean): Run {
  const factory = required && !context.optional
    ? currentFrame().env.find(FACTORY)?.value as Factory | undefined
    : undefined;
  const cell = factory?.cellForHandler(context.name);
  return new Answer(cell ? cell.value : fallback(context, required));
}

function write(name: string, value: unknown): Run {
  currentFrame().ownEnv().set(name, value);
  return new Answer(value);
}

function erase(name: string): Run<boolean> {
  return new Answer(currentFrame().ownEnv().delete(name));
}

function current(context: Readable<unknown>): unknown {
  const env = ambientEnvironment();
  if (!env) {
    throw new Error(
      `Cannot read context ${context.name} outside an operation: wrap callbacks in scope.bind()`,
    );
  }
  return readNow(env, context, false);
}
