import {
  createElement,
  type ReactNode,
  useInsertionEffect,
  useLayoutEffect,
  useRef,
  useState,
} from "react";
import type { Descriptor } from "../../context/binding.ts";
import type { Plugin } from "../../context/requirements.ts";
import {
  type AnyOperation,
  checkFunction,
  refusal,
  type Scope,
  suppress,
} from "../../base/mod.ts";
import { provide, useSupervisor } from "../../../mod.ts";
import { Job, type Offer } from "./job.ts";
import { type Kind, ProvisionContext, useProvision } from "./provision.ts";
import { useIsServerRender, useJob } from "./slot.ts";
import { Cache } from "./suspended.ts";
import type { ProviderProps } from "./types.ts";

type Props = Omit<ProviderProps<never, never, never>, "bindings"> & {
  bindings: readonly Plugin[];
};

const ACTION = "render ScopeProvider";

/** The whole of a provider component. */
export function useProvider(kind: Kind | undefined, props: Props): ReactNode {
  const { bindings, deps = [], fallback, onError, children } = props;
  if (!Array.isArray(bindings)) {
    throw refusal(ACTION, "bindings must be an array", bindings);
  }
  if (!Array.isArray(deps)) {
    throw refusal(ACTION, "deps must be an array", deps);
  }
  if (onError !== undefined) checkFunction("report to onError", onError);

  const outer = useProvision(ACTION, kind?.outer ?? []);
  const handler = useRef(onError);
  useInsertionEffect(() => void (handler.current = onError), [onError]);

  const [provision, state] = useJob((closing) => {
    const report = (error: unknown): void => {
      try {
        (handler.current ?? outer.report)(error);
      } catch (fault) {
        outer.report(Object.is(fault, error) ? fault : suppress(fault, error));
      }
    };
    const body = (offer: Offer<Scope>): AnyOperation => open(bindings, offer);
    return {
      job: new Job({ parent: outer.job, body, report, closing }),
      kinds: kind ? [...outer.kinds, kind] : outer.kinds,
      cache: new Cache(),
      report,
    };
  }, [outer, ...outline(bindings), ...deps]);

  // A child that suspended in the provider's first render would take the
  // provider's state with it. So the provider commits alone, and the children
  // follow before the page is painted. On a server nothing suspends.
  const serverRender = useIsServerRender();
  const [mounted, setMounted] = useState(false);
  useLayoutEffect(() => setMounted(true), []);

  if (state.status === "error") throw state.error;
  if (fallback !== undefined && state.status === "pending") return fallback;
  if (!mounted && !serverRender) return null;
  return createElement(ProvisionContext, { value: provision }, children);
}

/** What can be compared of bindings that are made afresh in each render. */
function outline(plugin: unknown): unknown[] {
  if (Array.isArray(plugin)) return plugin.flatMap(outline);
  const { "~binding": kind, key, source }: Descriptor = Object(plugin);
  return [kind, key, Object(source) === source ? Object : source];
}

function* open(
  bindings: readonly Plugin[],
  offer: Offer<Scope>,
): AnyOperation<never> {
  yield* provide(function* () {
    // Each job watches its own task, so the supervisor has nothing to add.
    yield* offer(yield* useSupervisor(() => {}));
  }, ...bindings);
  throw new Error(
    "Cannot escape from a ScopeProvider: give the escape handler to a provide() inside the operation",
  );
}
