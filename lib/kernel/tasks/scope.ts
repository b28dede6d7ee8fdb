import {
  Answer,
  checkBody,
  checkFunction,
  type ContextKey,
  type Operation,
  primitive,
  refusal,
  type Scope,
  type SpawnOptions,
  type Task,
} from "../../base/mod.ts";
import { bindTo } from "../contexts/current.ts";
import { type Environment, readNow } from "../contexts/environment.ts";
import { pause, resume } from "../extensions/pause.ts";
import { priorityOf } from "../extensions/priority.ts";
import type { EnvironmentRef, FrameRef } from "../refs.ts";
import { kernel } from "../state.ts";
import type { Frame } from "../tree/frame.ts";
import { Keeper } from "./keep.ts";
import { runTask, spawnTask } from "./task.ts";

/** Marks a scope of any installed copy. */
const SCOPE = Symbol.for("@espalier/core.scope");

/** The frame and the context values behind a `Scope`. */
export interface ScopeRef {
  readonly frame: FrameRef;
  readonly env: EnvironmentRef;
}

/** A frame as users see it, with the context values of the place where they asked for it. */
export class ScopeHandle implements Scope<unknown>, ScopeRef {
  readonly frame: Frame;
  readonly env: Environment;

  constructor(frame: Frame, env: Environment) {
    this.frame = frame;
    this.env = env;
  }

  get [SCOPE](): unknown {
    return kernel;
  }

  run<T>(body: () => Operation<T, unknown>): Task<T> {
    return runTask(this.frame, this.env, body);
  }

  spawn<T>(
    body: () => Operation<T, unknown>,
    options?: SpawnOptions,
  ): Operation<Task<T>> {
    checkBody("spawn", body);
    const priority = priorityOf(options);
    return primitive(() =>
      new Answer(spawnTask(this.frame, this.env, body, priority))
    );
  }

  keep<T>(body: () => Operation<T, unknown>): Operation<T> {
    checkBody("keep", body);
    return primitive(() => new Keeper(this.frame, body));
  }

  get<T>(context: ContextKey<T>): T | undefined {
    return readNow(this.env, checked(context), false);
  }

  set<T>(context: ContextKey<T>, value: T): T {
    this.env.set(checked(context).name, value);
    return value;
  }

  expect<T>(context: ContextKey<T>): T {
    return readNow(this.env, checked(context), true);
  }

  delete<T>(context: ContextKey<T>): boolean {
    return this.env.delete(checked(context).name);
  }

  hasOwn<T>(context: ContextKey<T>): boolean {
    const { name } = checked(context);
    return this.env.home(name).local(name) !== undefined;
  }

  bind<This, Args extends unknown[], T>(
    fn: (this: This, ...args: Args) => T,
  ): (this: This, ...args: Args) => T {
    checkFunction("bind", fn);
    return bindTo(this.env, fn);
  }

  pause(): void {
    pause(this.frame);
  }

  resume(): void {
    resume(this.frame);
  }
}

/** The contexts in which Effection's operations keep their own machinery. */
const EFFECTION_STATE = /^(@effection\/|(api::Scope|each|exit)$)/;

function checked<T>(context: ContextKey<T>): ContextKey<T> {
  if (typeof context?.name !== "string") {
    throw refusal("use a context", "make one with createContext()", context);
  }
  if (EFFECTION_STATE.test(context.name) && !("optional" in context)) {
    throw new Error(
      "Cannot run this Effection operation directly: wrap it in fromEffection()",
    );
  }
  return context;
}

/** The handle for a frame, as of its current lexical layer. */
export function scopeOf(frame: FrameRef): Scope {
  const env = (frame as Frame).ownEnv();
  return env.scope ??= new ScopeHandle(env.frame!, env);
}

/** Whether `value` is a scope that this kernel made. */
export function isScope(value: unknown): boolean {
  return Object(value)[SCOPE] === kernel;
}

/** What is behind a scope that a user passed in. */
export function handleOf(action: string, scope: Scope<never>): ScopeRef {
  if (!isScope(scope)) {
    throw refusal(action, "expected a scope, as from useScope()", scope);
  }
  return scope as ScopeHandle;
}
