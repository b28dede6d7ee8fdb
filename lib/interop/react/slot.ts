import { useEffect, useState, useSyncExternalStore } from "react";
import { type Job, PENDING } from "./job.ts";
import type { OperationState } from "./types.ts";

interface Choice<V> {
  readonly deps: readonly unknown[];
  readonly value: V;
}

/** What one hook of one component keeps between renders. */
interface Slot<V> {
  committed?: Choice<V>;
  /** Kept here and not in state, which React discards when an update suspends. */
  proposed?: Choice<V>;
  readonly closing: Set<Promise<void>>;
}

function fits<V>(
  choice: Choice<V> | undefined,
  deps: readonly unknown[],
): Choice<V> | undefined {
  const same = choice?.deps.length === deps.length &&
    choice.deps.every((dep, index) => Object.is(dep, deps[index]));
  return same ? choice : undefined;
}

/**
 * Keeps one job for as long as `deps` stay the same, and holds it while the
 * component is mounted. The render that sees new `deps` already gets the new
 * job, which is why no result is ever stale.
 */
export function useJob<T, V extends { readonly job: Job<T> }>(
  create: (closing: Set<Promise<void>>) => V & { readonly job: Job<T> },
  deps: readonly unknown[],
): [V, OperationState<T>] {
  const [slot] = useState<Slot<V>>(() => ({ closing: new Set() }));
  const choice = fits(slot.committed, deps) ??
    (slot.proposed = fits(slot.proposed, deps) ??
      { deps, value: create(slot.closing) });
  const { job } = choice.value;
  // Not a layout effect, since those are undone while Suspense hides a tree.
  useEffect(() => {
    slot.committed = choice;
    if (slot.proposed === choice) slot.proposed = undefined;
    return job.hold();
  }, [slot, choice, job]);
  useSyncExternalStore(job.subscribe, job.snapshot, () => PENDING);
  return [choice.value, job.render()];
}

const subscribeToNothing = (): () => void => () => {};

/** Whether this render is on a server, or hydrates what a server rendered. */
export function useIsServerRender(): boolean {
  return useSyncExternalStore(subscribeToNothing, () => false, () => true);
}
