interface Builtins {
  "async_hooks": {
    AsyncResource: new (type: string) => { runInAsyncScope<T>(fn: () => T): T };
    AsyncLocalStorage: { new <S>(): AsyncStorage<S>; prototype: object };
  };
  "events": { setMaxListeners?(limit: number, target: EventTarget): void };
  "timers/promises": { scheduler?: { yield?(): Promise<void> } };
  "util": { inspect(value: unknown): string };
}

export interface AsyncStorage<S> {
  run<T>(store: S, fn: () => T): T;
  getStore(): S | undefined;
}

/** One of Node's modules, on hosts that have them. It is looked up and not imported, so that the package also loads in a browser. */
export function builtinModule<Name extends keyof Builtins>(
  name: Name,
): Builtins[Name] | undefined {
  return Reflect.get(globalThis, "process")?.getBuiltinModule?.(name);
}
