/**
 * All that the bridge knows of Effection beyond its public API. In version 4.1:
 *
 * - A scope's `contexts` is an object that inherits from its parent's. The
 *   runtime's own state is there too, under names that begin with `@effection/`.
 * - Each child gives its teardown to its scope's `ensure`. A task also joins the
 *   task group in effect, which closes before the scope does.
 * - A failed task calls `raise` on the error boundary of its scope.
 *
 * @module
 */
import * as effection from "effection";
import { nothing } from "../../base/mod.ts";
import { type Key, outsideTask } from "../../kernel/mod.ts";

export type Values = Record<Key, unknown>;
export type Teardown = () => effection.Operation<unknown>;

interface Internals {
  readonly contexts: Values;
  /** Registers a teardown, and returns the function that unregisters it. */
  ensure(teardown: Teardown): () => void;
}

interface ErrorBoundary {
  raise(error: unknown): void;
}

/** Stands in for a scope's list of teardowns and its error boundary. */
export interface ScopeOwner extends ErrorBoundary {
  adopt(teardown: Teardown): () => void;
}

const BOUNDARY = "@effection/error-boundary";
const CHILDREN = "@effection/scope.children";
const GROUP = "@effection/task-group";

function internalsOf(scope: effection.Scope): Internals {
  const internals = scope as effection.Scope & Internals;
  if (!internals.contexts?.[CHILDREN] || !internals.ensure) {
    throw new Error(
      "Cannot cross to this version of Effection: install effection 4.1.1",
    );
  }
  return internals;
}

export function valuesOf(scope: effection.Scope): Values {
  return internalsOf(scope).contexts;
}

/** Whether `key` names a user's context, and so is visible from both sides. */
export function isShared(key: Key): key is string {
  return typeof key === "string" && !key.startsWith("@effection/");
}

/** The parent of the scopes that we own. It keeps none of them. */
let parent: effection.Scope | undefined;

/** Makes a scope that Effection neither keeps nor closes. */
export function createOwnedScope(owner: ScopeOwner): effection.Scope {
  if (!parent) {
    const [created] = effection.createScope();
    internalsOf(created).ensure = () => nothing;
    parent = created;
  }
  const [scope] = effection.createScope(parent);
  (valuesOf(parent)[CHILDREN] as Set<unknown>).clear();
  internalsOf(scope).ensure = (teardown) => owner.adopt(teardown);
  valuesOf(scope)[BOUNDARY] = {
    raise(error): void {
      try {
        // Effection wraps a thrown value that is not an error.
        effection.unbox({ ok: false, error: error as Error });
      } catch (thrown) {
        owner.raise(thrown);
      }
    },
  } satisfies ErrorBoundary;
  return scope;
}

/** Has `scope` run `halt` where it would halt a task that started now. Returns the function that cancels this. */
export function attach(scope: effection.Scope, halt: Teardown): () => void {
  const task = { halt };
  const group = valuesOf(scope)[GROUP] as { tasks: Set<unknown> } | undefined;
  const unbind = internalsOf(scope).ensure(halt);
  group?.tasks.add(task);
  return () => {
    group?.tasks.delete(task);
    unbind();
  };
}

/** Crashes `scope`, as a failed task of its own would. */
export function raise(scope: effection.Scope, error: unknown): void {
  (valuesOf(scope)[BOUNDARY] as ErrorBoundary | undefined)?.raise(error);
}

const lifetimes = new WeakMap<effection.Scope, { ended: boolean }>();

/** A flag that is set when `scope` is destroyed. */
export function lifetimeOf(scope: effection.Scope): { ended: boolean } {
  const known = lifetimes.get(scope);
  if (known) return known;
  const lifetime = { ended: false };
  lifetimes.set(scope, lifetime);
  internalsOf(scope).ensure(() => effection.call(() => lifetime.ended = true));
  return lifetime;
}

/** Starts a root task of Effection's. The body must not throw. */
export function launch(body: () => effection.Operation<void>): void {
  outsideTask(() => effection.run(body));
}

/** Calls `fn` between the steps of Effection's tasks. A task that is unwound in mid-step never exits its next effect. */
export function betweenSteps(fn: () => void): void {
  launch(function* () {
    fn();
  });
}
