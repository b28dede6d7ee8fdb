/**
 * Lets each runtime read the contexts of the other, by name and as they change.
 *
 * Effection has no public way to list or to intercept contexts. So this file,
 * and no other, relies on two facts about version 4: a scope's `contexts` is an
 * object that inherits from its parent's, and the runtime's own state is there
 * under names that begin with `@effection/`.
 *
 * @module
 */
import type { Scope as TheirScope } from "effection";
import {
  type Cell,
  type EnvironmentRef,
  type Key,
  overlay,
  readNow,
  rootFrame,
} from "../../kernel/mod.ts";

type Values = Record<Key, unknown>;

/** Among Effection's contexts: the environment from which Effection was entered. */
const ORIGIN = Symbol.for("@espalier/core.origin");

/** Set while one of our lookups passes through Effection's scopes. It reaches our outer ones by itself. */
let passing = false;

function valuesOf(scope: TheirScope): Values {
  const values = Reflect.get(scope, "contexts");
  if (typeof values !== "object") {
    throw new Error(
      "Cannot share contexts with this version of Effection: install effection 4.1.1",
    );
  }
  return values;
}

function isShared(key: Key): key is string {
  return typeof key === "string" && !key.startsWith("@effection/");
}

/** Makes an Effection scope inherit from whichever environment `origin` gives. */
export function inheritOurs(
  scope: TheirScope,
  origin: () => EnvironmentRef,
): void {
  const values = valuesOf(scope);
  const inherited = new Proxy<Values>(Object.getPrototypeOf(values), {
    get(above, key): unknown {
      if (key === ORIGIN) return origin();
      if (!isShared(key)) return above[key];
      if (passing) return undefined;
      return readNow(origin(), { name: key, defaultValue: above[key] }, false);
    },
  });
  Object.setPrototypeOf(values, inherited);
}

/** Whether no task or resource is alive in an Effection scope. If that cannot be told, one may be. */
export function isChildless(scope: TheirScope): boolean {
  return Object(valuesOf(scope)["@effection/scope.children"]).size === 0;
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

/** A link in our chain of contexts that stands for an Effection scope and those above it. */
export function theirEnvironment(scope: TheirScope): EnvironmentRef {
  const values = valuesOf(scope);
  const origin = values[ORIGIN] as EnvironmentRef | undefined;
  return overlay(origin ?? rootFrame().env, {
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
