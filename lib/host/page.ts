import type { Host, HostEvents } from "./host.ts";

/** The host for a page or a worker, which has no arguments, no status and no way to exit. */
export function pageHost(events: HostEvents): Host {
  const page: Partial<EventTarget> = globalThis;
  const onHide = (event: Event): void => {
    // A page that goes into the back/forward cache may be shown again.
    if (!Reflect.get(event, "persisted")) events.stop(0);
  };
  page.addEventListener?.("pagehide", onHide);
  return {
    args: [],
    drain: () => Promise.resolve(),
    end: () => page.removeEventListener?.("pagehide", onHide),
  };
}
