import { ambientEnvironment } from "../kernel/mod.ts";

/** The key under which a scope may hold a seeded `() => number`, in place of `Math.random`. */
export const RANDOM: unique symbol = /* @__PURE__ */ Symbol.for(
  "@espalier/core.random",
);

/** A number from 0 up to 1, from the running task's source if it has one. */
export function random(): number {
  const source = ambientEnvironment()?.find(RANDOM)?.value ?? Math.random;
  return (source as () => number)();
}
