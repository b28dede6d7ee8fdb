import * as core from "../../../mod.ts";
import type { Future, Operation, Task } from "../../../mod.ts";
import { handleOf } from "../../kernel/mod.ts";
import { surround } from "./api.ts";
import { converted, detachable, detachableFuture } from "./shapes.ts";
import type { OwnedScope, Scope } from "./types.ts";
import { valuesOf } from "./values.ts";

const adapted = /* @__PURE__ */ new WeakMap<core.Scope, Scope>();

/** It inherits from `scope`, so whatever takes the one takes the other. */
function adapt(scope: core.Scope): Scope {
  let result = adapted.get(scope);
  if (result) return result;
  const methods: Omit<Scope, "bind" | "keep" | "pause" | "resume"> = {
    run: (operation) => detachable(scope.run(operation)),
    spawn: (operation, options) =>
      converted(scope.spawn(operation, options), detachable),
    get: (context) => scope.get(context),
    set: (context, value) => scope.set(context, value),
    expect: (context) => scope.expect(context),
    delete: (context) => scope.delete(context),
    hasOwn: (context) => scope.hasOwn(context),
    around: (api, ...options) => surround(scope, api, ...options),
  };
  const shell: core.Scope = Object.create(scope, {
    // Effection's types leave these two out, and packages read them all the same.
    contexts: { value: valuesOf(handleOf("use a scope", scope).env) },
    [Symbol.toStringTag]: { value: "Scope" },
  });
  result = Object.assign(shell, methods) as Scope;
  adapted.set(scope, result);
  return result;
}

/**
 * The scope at the top of the tree, in which `run` starts its tasks.
 *
 * @example
 * ```ts
 * import { createContext, global } from "@espalier/core/compat";
 *
 * global.set(createContext<string>("locale"), "fr");
 * ```
 */
export const global: Scope = /* @__PURE__ */ adapt(core.global);

/**
 * Gives the current scope, for starting tasks from callbacks.
 *
 * @example
 * ```ts
 * import { run, suspend, useScope } from "@espalier/core/compat";
 *
 * await run(function* () {
 *   const scope = yield* useScope();
 *   scope.run(suspend);
 * });
 * ```
 */
export function useScope(): Operation<Scope> {
  return converted(core.useScope(), adapt);
}

/**
 * Makes a scope that lasts until it is destroyed, or until `parent` ends.
 *
 * @example
 * ```ts
 * import { createScope, suspend } from "@espalier/core/compat";
 *
 * const [scope, destroy] = createScope();
 * scope.run(suspend);
 * await destroy();
 * ```
 */
export function createScope(parent?: core.Scope): OwnedScope {
  const owned = core.createScope(parent);
  const scope = adapt(owned);
  let destruction: Future<void> | undefined;
  const destroy = (): Future<void> =>
    destruction ??= detachableFuture(owned[1]());
  const pair = [scope, destroy];
  return Object.assign(scope, pair, {
    [Symbol.iterator]: () => pair.values(),
    [Symbol.asyncDispose]: () => destroy().then(),
  }) as unknown as OwnedScope;
}

/**
 * Starts an operation at once, as a root task.
 *
 * @example
 * ```ts
 * import { run, sleep } from "@espalier/core/compat";
 *
 * await run(() => sleep(1));
 * ```
 */
export function run<T>(operation: () => Operation<T>): Task<T> {
  return global.run(operation);
}

/**
 * Starts a child task when the caller next waits.
 *
 * @example
 * ```ts
 * import { run, sleep, spawn } from "@espalier/core/compat";
 *
 * await run(function* () {
 *   const child = yield* spawn(() => sleep(1));
 *   yield* child;
 * });
 * ```
 */
export function spawn<T>(operation: () => Operation<T>): Operation<Task<T>> {
  return converted(core.spawn(operation), detachable);
}
