import { type EnvironmentRef, type Key, readNow } from "../../kernel/mod.ts";

/** Context values by name. */
export type Values = Record<string, unknown>;

const IN_NO_LAYER = /* @__PURE__ */ Symbol("in no layer");

/** The link of the scope itself, under any layers that `with` has added. */
export function scopeLink(env: EnvironmentRef): EnvironmentRef {
  return env.home(IN_NO_LAYER);
}

const views = /* @__PURE__ */ new WeakMap<EnvironmentRef, Values>();

/**
 * A live view of a scope's context values, as Effection's `scope.contexts`: its own
 * properties are those for which `hasOwn` holds, and its prototype is the view of
 * the scope above.
 */
export function valuesOf(env: EnvironmentRef): Values {
  let view = views.get(env);
  if (!view) views.set(env, view = createView(env));
  return view;
}

function createView(env: EnvironmentRef): Values {
  const above = scopeLink(env).parent;
  const own = (key: Key): boolean =>
    typeof key === "string" && env.home(key).local(key) !== undefined;
  const read = (key: Key): unknown =>
    typeof key === "string" ? readNow(env, { name: key }, false) : undefined;
  return new Proxy<Values>(Object.create(null), {
    get: (_, key) => read(key),
    has: (_, key) => typeof key === "string" && env.find(key) !== undefined,
    getPrototypeOf: () => above ? valuesOf(above) : null,
    getOwnPropertyDescriptor(_, key): PropertyDescriptor | undefined {
      if (!own(key)) return;
      const { value, pending } = env.find(key)!;
      const content = pending
        ? { get: () => read(key) }
        : { value, writable: true };
      return { ...content, enumerable: true, configurable: true };
    },
    ownKeys(): Key[] {
      const keys: Key[] = [];
      for (let link = env; link !== above; link = link.parent!) {
        keys.unshift(...link.cells().map(({ key }) => key));
      }
      return [...new Set(keys)].filter(own);
    },
    // An assignment comes here too.
    defineProperty(_, key, descriptor): boolean {
      if (typeof key !== "string" || !("value" in descriptor)) return false;
      env.set(key, descriptor.value);
      return true;
    },
    deleteProperty: (_, key) => !own(key) || env.delete(key),
    preventExtensions: () => false,
    setPrototypeOf: () => false,
  });
}
