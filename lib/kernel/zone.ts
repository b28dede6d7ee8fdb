/**
 * A snapshot of the host's async context: every `AsyncLocalStorage` store at
 * one moment. A fiber always runs in the zone of the `run` it descends from,
 * whoever wakes it.
 */
export interface Zone {
  runInAsyncScope<A, T>(fn: (argument: A) => T, self: null, argument: A): T;
}

type AsyncResource = new (
  type: string,
  options: { requireManualDestroy: boolean },
) => Zone;

// Looked up and not imported, so that the package also loads in a browser.
const Resource: AsyncResource | undefined = Reflect.get(globalThis, "process")
  ?.getBuiltinModule?.("async_hooks")?.AsyncResource;

const OPTIONS = { requireManualDestroy: true };

/** The zone in effect now, on hosts that have such a thing. */
export function captureZone(): Zone | undefined {
  return Resource && new Resource("Espalier", OPTIONS);
}
