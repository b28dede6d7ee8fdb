import type { ReactNode } from "react";
import type {
  Escaped,
  Plugin,
  Provided,
  Unmet,
} from "../../context/requirements.ts";
import type { Operation, Satisfied } from "../../base/mod.ts";

/**
 * Where an operation stands, as `useOperation` gives it.
 *
 * @example
 * ```ts
 * import type { OperationState } from "@espalier/core/react";
 *
 * const label = (name: OperationState<string>) =>
 *   name.status === "value" ? name.value : name.status;
 * ```
 */
export type OperationState<T> =
  | { readonly status: "pending"; value?: undefined; error?: undefined }
  | { readonly status: "value"; readonly value: T; error?: undefined }
  | { readonly status: "error"; value?: undefined; readonly error: unknown };

/** A name for some work, followed by the primitives that it depends on. */
export type OperationKey = readonly [
  name: string,
  ...deps: (string | number | bigint | boolean | null | undefined)[],
];

/**
 * The props of a provider that must supply `Own`, and can count on `Outer`.
 *
 * @example
 * ```ts
 * import type { ProviderProps } from "@espalier/core/react";
 *
 * const props: ProviderProps<[], never, never> = { bindings: [] };
 * ```
 */
export interface ProviderProps<Bindings, Own, Outer> {
  /** What `provide` takes. They may be written inline. */
  bindings:
    & Bindings
    & Satisfied<Exclude<Own, Provided<Bindings>> | Unmet<Bindings>, Outer>
    & ([Escaped<Bindings>] extends [never] ? unknown
      : "A ScopeProvider cannot be escaped from");
  /**
   * The bindings are built afresh when one of these changes, or a primitive
   * given to `of` does.
   *
   * @default {[]}
   */
  deps?: readonly unknown[];
  /** Shown until the bindings are built. Without it the children are, and their operations wait. */
  fallback?: ReactNode;
  /**
   * Takes the failures, here and below, that no component is left to show, such
   * as those of teardown. With none here or above, they are unhandled rejections.
   */
  onError?: (error: unknown) => void;
  /** The components whose operations run in the scope. */
  children?: ReactNode;
}

/**
 * A provider that must supply `Own`, with hooks that accept operations which
 * require it. `Outer` is what providers further out are known to hold.
 *
 * @example
 * ```ts
 * import { createContext } from "@espalier/core";
 * import { createReactScope, type ReactScope } from "@espalier/core/react";
 *
 * const User = createContext<string, "user">("user");
 *
 * export const App: ReactScope<typeof User> = createReactScope(User);
 * ```
 */
export interface ReactScope<in out Own = never, in out Outer = never> {
  /** A `ScopeProvider` that compiles only with bindings for all of `Own`. */
  readonly ScopeProvider: <const Bindings extends readonly Plugin[]>(
    props: ProviderProps<Bindings, Own, Outer>,
  ) => ReactNode;
  /** `useOperation`, for components under this provider. */
  readonly useOperation: <T, R = never>(
    operation: (() => Operation<T, R>) & Satisfied<R, Own | Outer>,
    deps: readonly unknown[],
  ) => OperationState<T>;
  /** `useSuspenseOperation`, for components under this provider. */
  readonly useSuspenseOperation: <T, R = never>(
    operation: (() => Operation<T, R>) & Satisfied<R, Own | Outer>,
    key: OperationKey,
  ) => T;
  /** @ignore What `createReactScope` reads, in the compiler and at run time. */
  readonly "~reactScope": { readonly holds?: Own | Outer };
}

/** Any result of `createReactScope`. */
export type OuterScope = { readonly "~reactScope": object };

/** What the React scopes among `Parts` hold. */
export type HeldBy<Parts> = Parts extends ReactScope<infer Own, infer Outer>
  ? Own | Outer
  : never;
