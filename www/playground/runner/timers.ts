/** Replaces the worker's timer functions, and returns the timers that are pending from then on. */
export function trackTimers(): ReadonlySet<unknown> {
  const pending = new Set<unknown>();
  const { setTimeout, setInterval, clearTimeout } = globalThis;
  type Callback = (...args: unknown[]) => void;

  function clear(timer: number): void {
    pending.delete(timer);
    clearTimeout(timer);
  }

  Object.assign(globalThis, {
    setTimeout(callback: Callback, delay?: number, ...args: unknown[]) {
      const timer = setTimeout(() => {
        pending.delete(timer);
        callback(...args);
      }, delay);
      pending.add(timer);
      return timer;
    },
    setInterval(callback: Callback, delay?: number, ...args: unknown[]) {
      const timer = setInterval(callback, delay, ...args);
      pending.add(timer);
      return timer;
    },
    clearTimeout: clear,
    clearInterval: clear,
  });
  return pending;
}
