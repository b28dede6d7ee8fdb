import type { Zone } from "./zone.ts";

interface Builtins {
  "async_hooks": { AsyncResource: new (type: string) => Zone };
  "timers/promises": { scheduler?: { yield?(): Promise<void> } };
}

/** One of Node's modules, on hosts that have them. It is looked up and not imported, so that the package also loads in a browser. */
export function builtinModule<Name extends keyof Builtins>(
  name: Name,
): Builtins[Name] | undefined {
  return Reflect.get(globalThis, "process")?.getBuiltinModule?.(name);
}
