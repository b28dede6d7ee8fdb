import { builtinModule } from "../../base/mod.ts";

// Taken now, so that fake timers installed later do not replace it.
const { setTimeout } = globalThis;
// Only workerd has this class. There a message is no turn, and only a timer moves the clock.
const isWorkerd = "WebSocketPair" in globalThis;
const scheduler = builtinModule("timers/promises")?.scheduler;

/**
 * Calls back after a real turn of the event loop, in which timers and I/O have had
 * their chance. The global `setImmediate` will not do: it is a microtask on React
 * Native, absent in browsers, and replaced by fake timers.
 */
export function afterTurn(callback: () => void): void {
  if (!isWorkerd) {
    if (scheduler?.yield) return void scheduler.yield().then(callback);
    // A browser slows timers to one a second in a background tab, and not messages.
    if (globalThis.MessageChannel) {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = (): void => {
        port1.close();
        callback();
      };
      return port2.postMessage(0);
    }
  }
  try {
    setTimeout(callback);
  } catch {
    // workerd refuses timers while a module loads, and has no events to serve then.
    Promise.resolve().then(callback);
  }
}
