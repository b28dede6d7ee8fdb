import type { Key } from "../kernel/mod.ts";

/**
 * A value, a factory or a handler, ready to be given to `provide`. It `Provides`
 * a context or an effect, `Requires` others to do so, and may end its `provide`
 * with one of `Escapes`. It holds no state, so it can be used any number of times.
 *
 * @example
 * ```ts
 * import { type Binding, createContext } from "@espalier/core";
 *
 * const Port = createContext<number, "port">("port");
 * const Url = createContext<string, "url">("url");
 *
 * export const local: Binding<typeof Url, typeof Port> = Url.from(function* () {
 *   return `http://localhost:${yield* Port.expect()}`;
 * });
 * ```
 */
export interface Binding<
  in out Provides,
  out Requires = never,
  out Escapes = never,
> {
  /** @ignore What `provide` reads, in the compiler and at run time. */
  readonly "~binding": {
    provides: Provides;
    requires: Requires;
    escapes: Escapes;
  };
}

/** What a lazy factory does after a failure. */
export interface LazyOptions {
  /**
   * Whether a failure goes only to those who are waiting, and the next `expect`
   * builds again.
   *
   * @default {false}
   */
  readonly rebuild?: boolean | undefined;
}

/** Under this key, the code of a factory and of its tasks finds that factory. */
export const FACTORY: symbol = /* @__PURE__ */ Symbol.for(
  "@espalier/core.factory",
);

/** A binding at run time. It is plain data, so any installed copy can provide it. */
export interface Descriptor {
  /** The method that made it. */
  readonly "~binding": "of" | "from" | "lazy" | "handle" | "around" | "escape";
  readonly key: Key;
  /** That method's argument. */
  readonly source: unknown;
  /** The second argument of `lazy`. */
  readonly options?: LazyOptions;
  /** If it came from `handlers()`: that whole stack, innermost first. */
  readonly stack?: readonly Descriptor[];
}

export function describe(
  kind: Descriptor["~binding"],
  key: Key,
  source: unknown,
): Descriptor {
  return { "~binding": kind, key, source };
}
