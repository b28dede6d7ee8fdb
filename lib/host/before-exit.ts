import type { HostEvents } from "./host.ts";
import type { Process } from "./process.ts";
import { print } from "./report.ts";

const EVENT = "beforeExit";

/** How many milliseconds the listeners' work gets. It cannot be told from a forgotten timer or socket. */
const WORK_LIMIT = 2000;
/** How many milliseconds a promise gets that a listener returned. */
const PROMISE_LIMIT = 5000;
const LATE = "Gave up waiting for a beforeExit listener after 5 seconds";

/**
 * Calls each `beforeExit` listener once, which `process.exit` would not, and
 * resolves when the event loop has emptied or the limits have passed.
 */
export async function runBeforeExit(
  process: Process,
  events: HostEvents,
  status: number | undefined,
): Promise<void> {
  const listeners = process.rawListeners(EVENT);
  if (listeners.length === 0) return;
  process.removeAllListeners(EVENT);
  const code = status ?? Number(process.exitCode ?? 0);
  const promises = listeners.map(async (listener) => {
    try {
      await listener.call(process, code);
    } catch (error) {
      events.crash(error);
    }
  });
  const emptied = new Promise((resolve) => process.on(EVENT, resolve));
  const kept = Promise.all([after(WORK_LIMIT), ...promises]);
  const late = after(PROMISE_LIMIT).then(() => LATE);
  if (await Promise.race([emptied, kept, late]) === LATE) print("error", LATE);
}

/** A delay that does not keep the event loop from emptying. */
function after(delay: number): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, delay);
    // Older versions of Deno give a number.
    if (Object(timer).unref) Object(timer).unref();
    else Reflect.get(globalThis, "Deno")?.unrefTimer(timer);
  });
}
