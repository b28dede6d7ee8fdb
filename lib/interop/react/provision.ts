import { createContext, useContext } from "react";
import type { Scope } from "../../base/mod.ts";
import type { Job } from "./job.ts";
import { Cache } from "./suspended.ts";

/** One call of `createReactScope`, at run time. */
export interface Kind {
  /** The names of its contexts and effects, for messages. */
  readonly names: readonly string[];
  readonly outer: readonly Kind[];
}

/** What a provider hands down, for one build of its bindings. */
export interface Provision {
  readonly job: Job<Scope> | undefined;
  /** The kinds of this provider and of those around it. */
  readonly kinds: readonly Kind[];
  readonly cache: Cache;
  readonly report: (error: unknown) => void;
  /** Whether the scope is about to be replaced, so that `useOperation` should wait for the next. */
  readonly provisional: () => boolean;
}

export const ProvisionContext = createContext<Provision>({
  job: undefined,
  kinds: [],
  cache: new Cache(),
  report: (error) => void Promise.reject(error),
  provisional: () => false,
});

/** The nearest provision. The compiler cannot see the component tree, so `required` is checked here. */
export function useProvision(
  action: string,
  required: readonly Kind[],
): Provision {
  const provision = useContext(ProvisionContext);
  const missing = required.find((kind) => !provision.kinds.includes(kind));
  if (missing) {
    const names = missing.names.join(", ");
    throw new Error(
      `Cannot ${action} here: render it under the ScopeProvider that createReactScope(${names}) returned`,
    );
  }
  return provision;
}
