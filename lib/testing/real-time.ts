// Taken now, so that fake timers installed later cannot stall a test.
const { setTimeout, clearTimeout } = globalThis;
const setImmediate: ((callback: () => void) => unknown) | undefined = Reflect
  .get(globalThis, "setImmediate");

/** Hosts fire a timer at once if it is any longer than this. */
const LONGEST_DELAY = 2 ** 31 - 1;

/** Calls back after every promise callback that can run has run. */
export function nextTurn(callback: () => void): void {
  if (setImmediate) return void setImmediate(callback);
  // Browsers make nested timeouts take 4 ms each.
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = (): void => {
    port1.close();
    callback();
  };
  port2.postMessage(undefined);
}

/** Calls back after `delay` real milliseconds. Returns the function that cancels. */
export function afterDelay(callback: () => void, delay: number): () => void {
  if (delay > LONGEST_DELAY) return () => {};
  const timer = setTimeout(callback, delay);
  return () => clearTimeout(timer);
}
