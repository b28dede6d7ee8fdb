import { useSyncExternalStore } from "react";
import { type Job, PENDING } from "./job.ts";
import type { OperationState } from "./types.ts";

export interface Choice<V> {
  readonly deps: readonly unknown[];
  readonly value: V;
}

/**
 * Keeps one value for as long as `deps` stay the same. The render that sees new
 * `deps` already gets the new value, which is why no result is ever stale.
 */
export class Slot<V> {
  /** Teardowns under way, which must end before the slot's next job starts. */
  readonly closing: Set<Promise<void>>;
  #committed: Choice<V> | undefined;
  /** Kept here and not in state, which React discards when an update suspends. */
  #proposed: Choice<V> | undefined;

  constructor(closing: Set<Promise<void>> = new Set()) {
    this.closing = closing;
  }

  choose(
    deps: readonly unknown[],
    create: (closing: Set<Promise<void>>) => V,
  ): Choice<V> {
    if (this.#committed && sameItems(this.#committed.deps, deps)) {
      return this.#committed;
    }
    if (this.#proposed && sameItems(this.#proposed.deps, deps)) {
      return this.#proposed;
    }
    return this.#proposed = { deps, value: create(this.closing) };
  }

  commit(choice: Choice<V>): void {
    this.#committed = choice;
    if (this.#proposed === choice) this.#proposed = undefined;
  }
}

/** Compares as React compares `deps`. */
export function sameItems(
  a: readonly unknown[],
  b: readonly unknown[],
): boolean {
  return a.length === b.length &&
    a.every((item, index) => Object.is(item, b[index]));
}

/** Where a job stands. The component renders again when that changes. */
export function useJobState<T>(job: Job<T>): OperationState<T> {
  useSyncExternalStore(job.subscribe, job.snapshot, () => PENDING);
  return job.render();
}

const subscribeToNothing = (): () => void => () => {};

/** Whether this render is on a server, or hydrates what a server rendered. */
export function useIsServerRender(): boolean {
  return useSyncExternalStore(subscribeToNothing, () => false, () => true);
}
