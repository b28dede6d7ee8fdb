/**
 * What the compiler works out about a call to `provide`. There is no code here.
 *
 * @module
 */
import type { Requirement, Requirements, Sets } from "../base/mod.ts";
import type { Binding } from "./binding.ts";

/** What stands for no binding. */
export type Absent = false | null | undefined;

/**
 * What `provide` takes: a binding, or none, or an array of them to any depth.
 *
 * @example
 * ```ts
 * import { createContext, type Plugin } from "@espalier/core";
 *
 * const Port = createContext<number, "port">("port");
 * export const local = [Port.of(8000)] satisfies Plugin;
 * ```
 */
export type Plugin =
  | { readonly "~binding": object }
  | Absent
  | readonly Plugin[];

/** The plugins that require no more than `R`. With explicit type arguments nothing is inferred, so `provide` takes only these. */
export type Needing<R> =
  | { readonly "~binding": { requires: R } }
  | Absent
  | readonly Needing<R>[];

/** The union of the bindings in a plugin. A recursive type, such as `Plugin` itself, names none. */
export type Flat<P> = 0 extends 1 & P ? never
  : P extends readonly (infer Item)[]
    ? readonly Item[] extends Item ? never : Flat<Item>
  : P;

/** One of the three parameters of some bindings. */
export type Part<Bindings, Name extends keyof Binding<never>["~binding"]> =
  Bindings extends { readonly "~binding": Record<Name, infer Found> } ? Found
    : never;

/** What a plugin provides. A union is a choice, and provides only what each of its members does. */
export type Provided<P> = Exclude<Offered<P>, Omitted<P, Offered<P>>>;

/** What any member of a union of plugins provides. */
export type Offered<P> = 0 extends 1 & P ? never
  : P extends readonly unknown[] ? number extends P["length"]
      // The type of an array does not say which member may be absent.
      ? [Extract<Flat<P>, Absent>] extends [never] ? Part<Flat<P>, "provides">
      : never
    : { [Index in keyof P]: Provided<P[Index]> }[number]
  : Part<P, "provides">;

/** The part of `All` that some member of a union of plugins leaves out. */
export type Omitted<P, All> = P extends unknown ? Exclude<All, Offered<P>>
  : never;

/** What some plugins may make `provide` return. */
export type Escaped<P> = Part<Flat<P>, "escapes">;

/**
 * The contexts that a provider sets, given what it yields.
 *
 * @example
 * ```ts
 * import { createContext, type SetBy, type Sets } from "@espalier/core";
 *
 * const User = createContext<string, "user">("user");
 * const set: SetBy<Sets<typeof User>> = User;
 * ```
 */
export type SetBy<Yields> = Yields extends Sets<infer C> ? C : never;

/**
 * What is left of `R` once `Given` is provided. `Exclude` goes inside, so that a
 * generic caller can declare the result as `Exclude<R, Given>`, or as `R`.
 */
export type Remaining<R, Given> = Requirements<Exclude<R, Given>>;

/** Marks the effect that an `around` wraps, which only an earlier binding can supply. */
export type Outward<Wrapped = unknown> = { readonly "~outward": Wrapped };

/** What some bindings need from further out: the effect that they wrap, or the very thing that they provide. */
export type Inherited<Bindings> = Bindings extends
  Binding<infer Provides, infer Requires, unknown>
  ? Requires extends Outward<infer Wrapped> ? Wrapped
  : Extract<Requires, Provides>
  : never;

/** What some bindings need that `All`, their siblings, do not provide. */
export type Lacking<Bindings, All> = Exclude<
  Part<Bindings, "requires">,
  All | Outward
>;

/** The contexts among `Some` that have a name in their type. Only those are sure to be the same at run time. */
export type NamedContexts<Some> = Some extends
  Requirement<"context", infer Name> ? string extends Name ? never : Some
  : never;

/** `Bindings` without those that one of `Later` replaces. */
export type Surviving<Bindings, Later> = Bindings extends
  Binding<infer Provides, unknown, unknown>
  ? [Provides] extends [never] ? Bindings
  : [Provides, Provides] extends [Later, NamedContexts<Provides>] ? never
  : Bindings
  : never;

/** What some bindings provide with no help from further out. */
export type Founded<Bindings> = Bindings extends unknown
  ? Exclude<Part<Bindings, "provides">, Inherited<Bindings>>
  : never;

/** What the items of a list are sure to provide, with no help from further out. */
export type Assured<List> = List extends readonly unknown[] ? {
    [Index in keyof List]: Extract<
      Founded<Flat<List[Index]>>,
      Provided<List[Index]>
    >;
  }[number]
  : never;

/** The contexts among `Some` that are tracked by type alone. */
export type UnnamedContexts<Some> = Some extends
  Requirement<"context", infer Name> ? string extends Name ? Some : never
  : never;

/**
 * Goes through a list from last to first. `Later` is what has been provided so
 * far, `Open` what earlier handlers could still supply, and `Lost` what only the
 * caller can.
 */
export type Walk<List, All, Later = never, Open = never, Lost = never> =
  List extends readonly [] ? Open | Lost
    : List extends readonly [...infer Earlier, infer Last]
      ? [Last] extends [readonly [unknown, ...unknown[]]]
        ? Walk<[...Earlier, ...Last], All, Later, Open, Lost>
      : Walk<
        Earlier,
        All,
        Later | Provided<Last>,
        StillOpen<Open, Last, Surviving<Flat<Last>, Later>>,
        Lost | Lacking<Surviving<Flat<Last>, Later>, All>
      >
    // An array of unknown length, in which order cannot be seen.
    :
      | StillOpen<Open, List, Surviving<Flat<List>, Later>>
      | Lacking<Surviving<Flat<List>, Later>, All>
      | Lost;

/** `Open` after one more item of the list, of which `Bindings` count. */
export type StillOpen<Open, Item, Bindings> = Exclude<
  Open | Inherited<Bindings>,
  | Extract<
    Extract<Founded<Bindings>, Provided<Item>>,
    Requirement<"effect", string>
  >
  // In an array, the compiler folds bindings of one type into one.
  | ([Item] extends [readonly unknown[]] ? UnnamedContexts<Provided<Item>>
    : never)
>;

/** What a list of plugins requires of the caller. Order matters only if something seems to be missing. */
export type Unmet<List> =
  [Lacking<Flat<List>, Provided<List>> | Inherited<Flat<List>>] extends [never]
    ? never
    : Exclude<
      Walk<List, Provided<List>>,
      // What looks like its own context may be a sibling of the same type.
      UnnamedContexts<Assured<List>>
    >;
