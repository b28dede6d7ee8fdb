import {
  Component,
  createElement,
  type ReactNode,
  startTransition,
  useEffect,
  useInsertionEffect,
  useLayoutEffect,
  useReducer,
  useRef,
  useState,
} from "react";
import type { Plugin } from "../../context/requirements.ts";
import {
  type AnyOperation,
  checkFunction,
  refusal,
  type Scope,
  suppress,
} from "../../base/mod.ts";
import { provide, useSupervisor } from "../../../mod.ts";
import { objectsIn, outline } from "./bindings.ts";
import { authorOf, placeOf } from "./fiber.ts";
import { Job, type Offer } from "./job.ts";
import { Mount } from "./mount.ts";
import {
  type Kind,
  type Provision,
  ProvisionContext,
  useProvision,
} from "./provision.ts";
import { useIsServerRender, useJobState } from "./slot.ts";
import { Cache } from "./suspended.ts";
import type { ProviderProps } from "./types.ts";

type Props = Omit<ProviderProps<never, never, never>, "bindings"> & {
  bindings: readonly Plugin[];
};

interface Request {
  readonly kind: Kind | undefined;
  readonly props: Props;
}

const ACTION = "render ScopeProvider";

/** The whole of a provider component. */
export function renderProvider(
  kind: Kind | undefined,
  props: Props,
): ReactNode {
  const { bindings, deps = [], onError } = props;
  if (!Array.isArray(bindings)) {
    throw refusal(ACTION, "bindings must be an array", bindings);
  }
  if (!Array.isArray(deps)) {
    throw refusal(ACTION, "deps must be an array", deps);
  }
  if (onError !== undefined) checkFunction("report to onError", onError);
  return createElement(Anchor, { kind, props });
}

/** A class, because only a class instance leads to its place in the tree. */
class Anchor extends Component<Request> {
  override render(): ReactNode {
    return createElement(Provider, { ...this.props, anchor: this });
  }
}

function Provider(
  { kind, props, anchor }: Request & { anchor: Anchor },
): ReactNode {
  const { bindings, deps = [], fallback, onError, children } = props;
  const outer = useProvision(ACTION, kind?.outer ?? []);
  const serverRender = useIsServerRender();
  // Fast Refresh replaces the component that wrote the bindings, and not this one.
  const author = objectsIn(bindings).length > 0 && authorOf(anchor);
  const inputs = [outer, author, ...outline(bindings), ...deps];

  const [{ mount, commitsAlone }] = useState(() => {
    const place = serverRender
      ? undefined
      : placeOf(anchor, [Anchor, Provider]);
    return Mount.find(place, inputs, bindings, onError);
  });
  useInsertionEffect(() => mount.commit(), [mount]);
  useInsertionEffect(() => void (mount.onError = onError), [mount, onError]);

  const [rebuilt, setRebuilt] = useState(false);
  useEffect(() => {
    if (mount.stale) startTransition(() => setRebuilt(true));
  }, [mount]);

  const choice = mount.slot.choose([rebuilt, ...inputs], (closing) => {
    const report = reporter(mount, outer);
    const job: Job<Scope> = new Job({
      parent: outer.job,
      body: (offer) => open(bindings, offer),
      report,
      closing,
      lent: () => mount.lent(job),
      dropped: () => mount.dropped(job),
    });
    return {
      job,
      kinds: kind ? [...outer.kinds, kind] : outer.kinds,
      cache: new Cache(),
      report,
      provisional: () => (mount.stale && !rebuilt) || outer.provisional(),
    };
  });
  const { job } = choice.value;
  useInsertionEffect(() => mount.choose(choice), [mount, choice]);
  // Not a layout effect, since those are undone while Suspense hides a tree.
  useEffect(() => job.hold(), [job]);
  const state = useJobState(job);

  const [ready, setReady] = useState(!commitsAlone);
  const [, renderAgain] = useReducer((count: number) => count + 1, 0);
  const hasFallback = fallback !== undefined;
  useLayoutEffect(() => {
    if (commitsAlone) setReady(true);
  }, [commitsAlone]);
  useHiddenEffect(() => {
    setReady(true);
    if (!hasFallback) return;
    // The children cannot ask for the scope from behind the fallback.
    job.lend(mount);
    return job.subscribe(renderAgain);
  }, [job, hasFallback]);

  if (state.status === "error" && ready) throw state.error;
  if (hasFallback && state.status !== "value") return fallback;
  if (!ready && !serverRender) return null;
  return createElement(ProvisionContext, { value: choice.value }, children);
}

/** An effect for a commit inside a hidden `Activity`, where React runs only insertion effects. */
function useHiddenEffect(
  effect: () => (() => void) | undefined,
  deps: readonly unknown[],
): void {
  const visible = useRef(false);
  useLayoutEffect(() => {
    visible.current = true;
    return () => void (visible.current = false);
  }, []);
  useInsertionEffect(() => {
    let live = true;
    let undo: (() => void) | undefined;
    // An insertion effect may not set state.
    queueMicrotask(() => {
      if (live && !visible.current) undo = effect();
    });
    return () => {
      live = false;
      undo?.();
    };
  }, deps);
}

function reporter(mount: Mount, outer: Provision): Provision["report"] {
  return (error) => {
    try {
      (mount.onError ?? outer.report)(error);
    } catch (fault) {
      outer.report(Object.is(fault, error) ? fault : suppress(fault, error));
    }
  };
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
