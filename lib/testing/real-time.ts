// Taken now, so that fake timers installed later cannot stall a test.
const { setTimeout, clearTimeout } = globalThis;

/** Hosts fire a timer at once if it is any longer than this. */
const LONGEST_DELAY = 2 ** 31 - 1;

/** Calls back after `delay` real milliseconds. Returns the function that cancels. */
export function afterDelay(callback: () => void, delay: number): () => void {
  if (delay > LONGEST_DELAY) return () => {};
  const timer = setTimeout(callback, delay);
  return () => clearTimeout(timer);
}
