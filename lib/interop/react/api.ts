import type { ReactNode } from "react";
import type { Plugin } from "../../context/requirements.ts";
import {
  type Operation,
  refusal,
  type Requirement,
  type Satisfied,
} from "../../base/mod.ts";
import type { Demanded } from "../../operations/scope.ts";
import { useOperationState, useOperationValue } from "./hooks.ts";
import { renderProvider } from "./provider.ts";
import type { Kind } from "./provision.ts";
import type {
  HeldBy,
  OperationKey,
  OperationState,
  OuterScope,
  ProviderProps,
  ReactScope,
} from "./types.ts";

/**
 * Builds `bindings` when it mounts, and runs its descendants' operations with
 * them. When it unmounts, those operations stop, and then what the factories
 * acquired is closed. A factory's failure goes to the nearest error boundary.
 *
 * This one promises the compiler nothing, so it suits contexts with defaults,
 * and overriding. For requirements, see {@linkcode createReactScope}.
 *
 * @example
 * ```tsx
 * import { createContext } from "@espalier/core";
 * import { ScopeProvider, useOperation } from "@espalier/core/react";
 *
 * const Locale = createContext("locale", "en");
 * const Language = () => useOperation(() => Locale.expect(), []).value;
 *
 * export const page = (
 *   <ScopeProvider bindings={[Locale.of("fr")]}>
 *     <Language />
 *   </ScopeProvider>
 * );
 * ```
 */
export function ScopeProvider<const Bindings extends readonly Plugin[]>(
  props: ProviderProps<Bindings, never, never>,
): ReactNode {
  return renderProvider(undefined, props);
}

/**
 * Runs an operation once the component has mounted, and gives where it stands.
 * It is halted on unmount or when `deps` change, and what it acquired or spawned
 * lives until then. The render that sees new `deps` is already pending.
 *
 * @example
 * ```ts
 * import { sleep } from "@espalier/core";
 * import { useOperation } from "@espalier/core/react";
 *
 * export function Square({ n }: { n: number }) {
 *   const square = useOperation(function* () {
 *     yield* sleep(100);
 *     return n * n;
 *   }, [n]);
 *   return square.status === "value" ? square.value : square.status;
 * }
 * ```
 */
export function useOperation<T, R = never>(
  operation: (() => Operation<T, R>) & Satisfied<R>,
  deps: readonly unknown[],
): OperationState<T> {
  return useOperationState([], operation, deps);
}

/**
 * Gives an operation's value. Until there is one the component suspends, and a
 * failure goes to the nearest error boundary, whose reset tries again.
 *
 * A component that suspends has no state yet, so `key` identifies the work: a
 * name, then the primitives that it depends on. Under one provider, components
 * with equal keys share one run, which is halted when the last of them leaves.
 *
 * @example
 * ```ts
 * import { sleep } from "@espalier/core";
 * import { useSuspenseOperation } from "@espalier/core/react";
 *
 * export function Square({ n }: { n: number }) {
 *   return useSuspenseOperation(function* () {
 *     yield* sleep(100);
 *     return n * n;
 *   }, ["square", n]);
 * }
 * ```
 */
export function useSuspenseOperation<T, R = never>(
  operation: (() => Operation<T, R>) & Satisfied<R>,
  key: OperationKey,
): T {
  return useOperationValue([], operation, key);
}

/**
 * Makes a `ScopeProvider` that must be given the contexts and effects named
 * here, and hooks that accept operations which require them. Call it once,
 * outside any component. The hooks throw if that provider is not above them.
 *
 * Name another React scope too, and this one nests in it: its bindings and
 * operations may require what that one holds.
 *
 * @example
 * ```tsx
 * import { createContext } from "@espalier/core";
 * import { createReactScope } from "@espalier/core/react";
 *
 * const User = createContext<string, "user">("user");
 * const { ScopeProvider, useOperation } = createReactScope(User);
 *
 * const Name = () => useOperation(() => User.expect(), []).value;
 *
 * export const page = (
 *   <ScopeProvider bindings={[User.of("ada")]}>
 *     <Name />
 *   </ScopeProvider>
 * );
 * ```
 */
export function createReactScope<
  Parts extends (Requirement<string, string> | OuterScope)[],
>(
  ...parts: Parts
): ReactScope<
  Demanded<Exclude<Parts[number], OuterScope>>,
  HeldBy<Parts[number]>
>;
export function createReactScope(...parts: unknown[]): OuterScope {
  const names: string[] = [];
  const outer: Kind[] = [];
  for (const part of parts) {
    const { "~reactScope": kind, name, expect, handle } = Object(part);
    if (kind) outer.push(kind);
    else if (expect ?? handle) names.push(name);
    else {
      throw refusal(
        "create a React scope",
        "expected contexts, effects or outer React scopes (bindings go to its ScopeProvider)",
        part,
      );
    }
  }
  const kind: Kind = { names, outer };
  const scope: ReactScope = {
    ScopeProvider: (props) => renderProvider(kind, props),
    useOperation: (operation, deps) =>
      useOperationState([kind], operation, deps),
    useSuspenseOperation: (operation, key) =>
      useOperationValue([kind], operation, key),
    "~reactScope": kind as object,
  };
  return scope;
}
