/**
 * Lets each runtime read the contexts of the other, by name and as they change.
 *
 * @module
 */
import type { Scope as TheirScope } from "effection";
import {
  type Cell,
  type EnvironmentRef,
  overlay,
  readNow,
} from "../../kernel/mod.ts";
import { isShared, type Values, valuesOf } from "./internals.ts";

/** Set while one of our lookups passes through Effection's scopes. It reaches our outer ones by itself. */
let passing = false;

/** Makes an Effection scope inherit from `env`. */
export function inheritOurs(scope: TheirScope, env: EnvironmentRef): void {
  const values = valuesOf(scope);
  const inherited = new Proxy<Values>(Object.getPrototypeOf(values), {
    get(above, key): unknown {
      if (!isShared(key)) return above[key];
      if (passing) return undefined;
      return readNow(env, { name: key, defaultValue: above[key] }, false);
    },
  });
  Object.setPrototypeOf(values, inherited);
}

/** Moves what was set in an Effection scope to one of ours. */
export function moveToOurs(scope: TheirScope, env: EnvironmentRef): void {
  const values = valuesOf(scope);
  for (const name of Object.keys(values).filter(isShared)) {
    env.set(name, values[name]);
    delete values[name];
  }
}

/** Moves what was set in one of our scopes to Effection's. */
export function moveToTheirs(env: EnvironmentRef, scope: TheirScope): void {
  const values = valuesOf(scope);
  for (const cell of env.cells()) {
    if (!isShared(cell.key) || cell.pending) continue;
    values[cell.key] = cell.value;
    env.delete(cell.key);
  }
}

/** A link in our chain of contexts that stands for an Effection scope and those above it, up to `origin`. */
export function theirEnvironment(
  scope: TheirScope,
  origin: EnvironmentRef,
): EnvironmentRef {
  const values = valuesOf(scope);
  return overlay(origin, {
    // Effection does not say when a value changes.
    isVolatile: isShared,
    cells: () => [],
    local(key): Cell | undefined {
      if (!isShared(key)) return undefined;
      passing = true;
      const value = values[key];
      passing = false;
      return value === undefined ? value : { key, value, pending: undefined };
    },
  });
}
