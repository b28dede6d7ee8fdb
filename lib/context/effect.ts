import {
  Answer,
  checkFunction,
  type Operation,
  primitive,
  refusal,
  type Requirement,
  type Run,
  type Undeclared,
} from "../base/mod.ts";
import type {
  Called,
  CallNeeds,
  NotData,
  Returning,
} from "../operations/call.ts";
import { type Binding, describe, type Descriptor } from "./binding.ts";
import { EFFECT, type Handler } from "./handler.ts";
import { type Definition, perform, stackOf } from "./perform.ts";

/** The type of an effect's arguments and result, written as a function. */
export type Signature = (...args: never) => unknown;

/** What performing an effect gives. */
export type ResultOf<S extends Signature> = Called<ReturnType<S>>;

/** The ways of giving a `Result`. An operation or a promise is followed, so it cannot stand for itself. */
export type Giving<Result, R> =
  | Exclude<Result, NotData | PromiseLike<unknown>>
  | PromiseLike<Result>
  | (Operation<Result, R> & NotData);

/** What a handler may return. As with any callback, anything will do for `void`. */
export type Reply<Result> = [void] extends [Result] ? unknown
  : Giving<Result, unknown>;

/** Any value that is not an operation, spelled out because types have no "not". */
export type Data =
  | void
  | null
  | string
  | number
  | bigint
  | boolean
  | symbol
  | (object & { [Symbol.iterator]?: never })
  | { readonly length: number }
  | { readonly size: number };

/** A handler that requires nothing. The first branch is only there for `S` to be inferred from it. */
export type DefaultHandler<S extends Signature> = [S] extends [never] ? S
  : NoInfer<
    (
      ...args: Parameters<S>
    ) => [void] extends [ResultOf<S>] ? Data | Operation<unknown>
      : Giving<ResultOf<S>, never>
  >;

/** What every effect can do. `Self` is its own type, and `Need` what performing it requires. */
export interface EffectMethods<
  in out S extends Signature,
  in out Name extends string,
  Self,
  Need,
> extends Requirement<"effect", Name>, Undeclared<"effect", Name> {
  /** Performs the effect: its innermost handler runs in this task, with this task's contexts. */
  (...args: Parameters<S>): Operation<ResultOf<S>, Need>;
  /** At run time, an effect is its name. */
  readonly name: Name;
  /**
   * Binds a plain, async or generator function as the handler. If it performs
   * this same effect, the next handler out gets that.
   */
  handle<Returned extends Reply<ResultOf<S>>>(
    handler: (...args: Parameters<S>) => Returning<Returned>,
  ): Binding<Self, CallNeeds<Returned>>;
  /** Binds a handler that wraps the one outside it, which it calls as `next`, or not. */
  around<Returned extends Reply<ResultOf<S>>>(
    handler: (
      next: (...args: Parameters<S>) => Operation<ResultOf<S>>,
      ...args: Parameters<S>
    ) => Returning<Returned>,
  ): Binding<
    never,
    (Need & { readonly "~outward": Self }) | CallNeeds<Returned>
  >;
  /**
   * Binds a handler that never resumes the caller. The body of its `provide` is
   * halted, and after cleanup that `provide` returns the handler's result.
   */
  escape<Returned>(
    handler: (...args: Parameters<S>) => Returning<Returned>,
  ): Binding<Self, CallNeeds<Returned>, Called<Returned>>;
  /**
   * The handlers in force, innermost first, without the default. Provided again,
   * they nest as they do here. The compiler does not follow what they require.
   */
  handlers(): Operation<
    Binding<Self, never, [ResultOf<S>] extends [never] ? unknown : never>[],
    Need
  >;
}

/**
 * A function whose meaning is given by its caller's handlers. Its type is a
 * requirement of any operation that performs it.
 *
 * @example
 * ```ts
 * import { createEffect, type EffectFunction } from "@espalier/core";
 *
 * export const ask: EffectFunction<(question: string) => boolean, "ask"> =
 *   createEffect("ask");
 * ```
 */
export interface EffectFunction<
  in out S extends Signature,
  in out Name extends string = string,
> extends
  EffectMethods<S, Name, EffectFunction<S, Name>, EffectFunction<S, Name>> {}

/**
 * An effect that has a default handler, and so is never a requirement.
 *
 * @example
 * ```ts
 * import { createEffect, type EffectFunctionWithDefault } from "@espalier/core";
 *
 * export const roll: EffectFunctionWithDefault<() => number, "roll"> =
 *   createEffect<() => number, "roll">("roll", Math.random);
 * ```
 */
export interface EffectFunctionWithDefault<
  in out S extends Signature,
  in out Name extends string = string,
> extends EffectMethods<S, Name, EffectFunction<S, Name>, never> {
  /** @ignore Never present. */
  readonly "~optional": true;
}

/**
 * Makes an effect. Give the name as a type too, and the compiler tracks it by
 * name and signature; otherwise by its signature alone. Performing it with no
 * handler throws an error that names it.
 *
 * @typeParam Declared Left to the compiler, which takes it from an annotation if there is one.
 *
 * @example
 * ```ts
 * import { createEffect, provide, run } from "@espalier/core";
 *
 * const log = createEffect<(message: string) => void, "log">("log");
 *
 * await run(() =>
 *   provide(
 *     () => log("hello"),
 *     log.handle((message) => console.log(message)),
 *     log.around((next, message) => next(`[app] ${message}`)),
 *   )
 * );
 * ```
 */
export function createEffect<
  S extends Signature,
  Name extends string = string,
  Declared extends string = Name,
>(
  name: Name & NoInfer<Declared>,
): EffectFunction<S, Declared>;
/** Makes an effect with a default handler, which is never a requirement. That handler may require nothing. */
export function createEffect<
  S extends Signature,
  Name extends string = string,
  Declared extends string = Name,
>(
  name: Name & NoInfer<Declared>,
  defaultHandler: DefaultHandler<S>,
): EffectFunctionWithDefault<S, Declared>;
export function createEffect(name: string, defaultHandler?: unknown): unknown {
  if (typeof name !== "string") {
    throw refusal("create an effect", "its name must be a string", name);
  }
  const checked = (fn: unknown): Handler["fn"] => {
    checkFunction(`handle effect ${name}`, fn);
    return fn as Handler["fn"];
  };
  // A symbol cannot clash with a context, and a registered one is the same in every copy.
  const key = Symbol.for(EFFECT + name);
  const effect: Definition = {
    name,
    key,
    fallback: defaultHandler === undefined
      ? undefined
      : checked(defaultHandler),
  };
  const performer = (...args: unknown[]): Operation<unknown> =>
    primitive(perform, effect, args);
  return Object.assign(
    Object.defineProperty(performer, "name", { value: name }),
    {
      handle: (fn: unknown) => describe("handle", key, checked(fn)),
      around: (fn: unknown) => describe("around", key, checked(fn)),
      escape: (fn: unknown) => describe("escape", key, checked(fn)),
      handlers: () => primitive(listHandlers, effect),
    },
  );
}

function listHandlers(effect: Definition): Run {
  const stack: Descriptor[] = [];
  for (let at = stackOf(effect); typeof at === "object"; at = at.outer) {
    stack.push({ ...describe(at.kind, effect.key, at.fn), stack });
  }
  return new Answer([...stack]);
}
