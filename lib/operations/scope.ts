import type { Supervisor } from "../kernel/fiber.ts";
import {
  Answer,
  type Future,
  type Operation,
  primitive,
  type Requirement,
  type Run,
  type Scope,
} from "../base/mod.ts";
import { rootFrame } from "../kernel/root.ts";
import { runNow } from "../kernel/scheduler.ts";
import { handleOf, type ScopeHandle, scopeOf } from "../kernel/scope.ts";
import { currentFiber } from "../kernel/state.ts";
import { suspension } from "../kernel/suspension.ts";
import { attach, TaskHandle } from "../kernel/task.ts";
import { captureZone } from "../kernel/zone.ts";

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
 * import { createContext, useScope } from "@espalier/core";
 *
 * const User = createContext<string, "user">("user");
 *
 * function* greetOn(target: EventTarget) {
 *   const scope = yield* useScope(User);
 *   target.addEventListener("click", () =>
 *     scope.run(function* () {
 *       console.log(`Hello, ${yield* User.expect()}`);
 *     }));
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
  return new Answer(scopeOf(currentFiber().frame));
}

/** A scope with the means to end it: `await using`, or `const [scope, destroy] = …`. */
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
  const { frame } = above;
  return openScope(
    above,
    frame === frame.fiber ? frame.fiber.owner.supervisor : undefined,
  );
}

/** The task behind a created scope. Its body only waits to be halted. */
class ScopeTask extends TaskHandle<unknown> {
  readonly supervisor: Supervisor | undefined;

  constructor(supervisor: Supervisor | undefined) {
    super();
    this.supervisor = supervisor;
  }
}

/** Makes a scope under `parent`. With a supervisor, its tasks fail on their own. */
export function openScope<R>(
  parent: ScopeHandle,
  supervisor: Supervisor | undefined,
): OwnedScope<R> {
  const task = new ScopeTask(supervisor);
  const zone = captureZone();
  const fiber = attach(
    task,
    parent.frame,
    parent.env,
    zone,
    waitToClose,
    undefined,
  );
  if (!fiber) {
    task.watch().seen = true;
    throw new Error(
      "Cannot create a scope: its parent has closed, so use one that is still open",
    );
  }
  const scope = scopeOf(fiber);
  const pair = [scope, (): Future<void> => task.halt()];
  runNow(fiber, zone);
  return Object.assign(scope, pair, {
    length: pair.length,
    [Symbol.iterator]: () => pair.values(),
    [Symbol.asyncDispose]: () => task[Symbol.asyncDispose](),
  }) as unknown as OwnedScope<R>;
}

function waitToClose(): Run {
  return suspension;
}
