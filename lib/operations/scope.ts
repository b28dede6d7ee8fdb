import {
  Answer,
  type Future,
  type Operation,
  primitive,
  type Requirement,
  type Run,
  type Scope,
} from "../base/mod.ts";
import {
  currentFrame,
  handleOf,
  openScope,
  rootFrame,
  scopeOf,
  type ScopeRef,
  type Supervisor,
  supervisorOf,
} from "../kernel/mod.ts";

/**
 * The scope at the top of the tree, in which `run` starts its tasks.
 *
 * @example
 * ```ts
 * import { createContext, global, run } from "@espalier/core";
 *
 * const Locale = createContext("locale", "en");
 * global.set(Locale, "fr");
 * console.log(await run(() => Locale.expect())); // "fr"
 * ```
 */
export const global: Scope = /* @__PURE__ */ scopeOf(
  /* @__PURE__ */ rootFrame(),
);

/**
 * Gives the current scope, for starting tasks from callbacks. The contexts and
 * effects named here become requirements of the caller, and the scope then runs
 * operations that need them.
 *
 * @example
 * ```ts
 * import { createContext, ensure, useScope } from "@espalier/core";
 *
 * const User = createContext<string, "user">("user");
 *
 * function* greet() {
 *   console.log(`Hello, ${yield* User.expect()}`);
 * }
 *
 * function* greetOn(target: EventTarget) {
 *   const scope = yield* useScope(User);
 *   // A listener must not return the task: Node takes its halt for an uncaught error.
 *   const listener = () => void scope.run(greet);
 *   target.addEventListener("click", listener);
 *   yield* ensure(() => target.removeEventListener("click", listener));
 * }
 * ```
 */
export function useScope<Held extends Requirement<string, string>[] = []>(
  ..._requirements: Held
): Operation<Scope<Held[number]>, Demanded<Held[number]>> {
  return primitive(readScope) as Operation<Scope<Held[number]>>;
}

/** The requirements among some contexts and effects: all but those with a default. */
export type Demanded<Held> = Exclude<Held, { readonly "~optional": true }>;

function readScope(): Run<Scope> {
  return new Answer(scopeOf(currentFrame()));
}

/**
 * A scope with the means to end it: `await using`, or `const [scope, destroy] = …`.
 *
 * @example
 * ```ts
 * import { createScope, type OwnedScope } from "@espalier/core";
 *
 * await using scope: OwnedScope = createScope();
 * ```
 */
export type OwnedScope<R = never> =
  & Scope<R>
  & AsyncDisposable
  & [Scope<R>, () => Future<void>];

/**
 * Makes a scope that lasts until it is destroyed, or until `parent` ends. Under
 * `global` its tasks are root tasks, which fail on their own. Under a task's
 * scope, their failures are that scope's.
 *
 * @example
 * ```ts
 * import { createScope, suspend } from "@espalier/core";
 *
 * const [scope, destroy] = createScope();
 * scope.run(suspend);
 * await destroy();
 * ```
 */
export function createScope(parent?: undefined): OwnedScope;
/** Makes a scope under `parent`, which holds what the parent does. */
export function createScope<R = never>(parent: Scope<R>): OwnedScope<R>;
/** Makes a scope under `parent` if there is one, and promises nothing. */
export function createScope(parent?: Scope): OwnedScope;
export function createScope(parent?: Scope): OwnedScope {
  const above = handleOf("create a scope", parent ?? global);
  return ownScope(above, supervisorOf(above.frame));
}

/** Makes a scope under `parent`. With a supervisor, its tasks fail on their own. */
export function ownScope<R>(
  parent: ScopeRef,
  supervisor: Supervisor | undefined,
): OwnedScope<R> {
  const [scope, task] = openScope(parent, supervisor);
  const pair = [scope, (): Future<void> => task.halt()];
  return Object.assign(scope, pair, {
    length: pair.length,
    [Symbol.iterator]: () => pair.values(),
    [Symbol.asyncDispose]: () => task[Symbol.asyncDispose](),
  }) as unknown as OwnedScope<R>;
}
