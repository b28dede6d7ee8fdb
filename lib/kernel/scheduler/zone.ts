import { builtinModule } from "../../base/mod.ts";

/**
 * A snapshot of the host's async context: every `AsyncLocalStorage` store at
 * one moment. A fiber always runs in the zone of the `run` it descends from,
 * whoever wakes it.
 */
export interface Zone {
  runInAsyncScope<T>(fn: () => T): T;
  /** Set if it holds more than the host's context, so a promise callback does not restore it. */
  readonly isCustom?: true;
}

const hooks = builtinModule("async_hooks");
const Resource = hooks?.AsyncResource;

/** Whether `storage.run` works by writing to the snapshot in effect, as it does before Node 24. */
const zonesAreWrittenTo = hooks &&
  "_enable" in hooks.AsyncLocalStorage.prototype;

/** The zone in effect now, on hosts that have such a thing. */
export function captureZone(): Zone | undefined {
  return Resource && new Resource("Espalier");
}

/** Calls `fn` in `zone`, or in a copy if what it wrote there would reach other fibers. */
export function enterZone<A, T>(
  zone: Zone,
  fn: (argument: A) => T,
  argument: A,
): T {
  const call = (): T => fn(argument);
  return zone.runInAsyncScope(
    zonesAreWrittenTo ? () => captureZone()!.runInAsyncScope(call) : call,
  );
}
