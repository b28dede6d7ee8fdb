/// <reference lib="esnext.disposable" preserve="true" />
/**
 * A step of work that does nothing until it is run. It ends with a `T`, and it
 * requires `R`, the union of the contexts and effects that it uses.
 *
 * @example
 * ```ts
 * import { createContext, type Operation } from "@espalier/core";
 *
 * const User = createContext<string, "user">("user");
 *
 * function* greet(): Operation<string, typeof User> {
 *   return `Hello, ${yield* User.expect()}`;
 * }
 * ```
 */
export interface Operation<T, R = never> {
  /** Starts one run of the operation. `yield*` calls this. */
  [Symbol.iterator](): Iterator<Effect | R, T, unknown>;
}

/**
 * What an operation yields when it waits. Write one by hand only to share it
 * with Effection; otherwise use {@linkcode action}.
 *
 * @example
 * ```ts
 * import { type Effect, run } from "@espalier/core";
 *
 * const answer: Effect<number> = {
 *   description: "answer",
 *   enter(resolve) {
 *     resolve({ ok: true, value: 42 });
 *     return (exited) => exited({ ok: true, value: undefined });
 *   },
 * };
 *
 * await run(function* () {
 *   console.log(yield answer);
 * });
 * ```
 */
export interface Effect<T = unknown> {
  /** What the task is waiting for, in a word or two. */
  description: string;
  /** Starts waiting. Returns the function that stops, which calls back when it has. */
  enter(
    resolve: Resolve<Result<T>>,
    routine: Coroutine,
  ): (resolve: Resolve<Result<void>>) => void;
  /** @ignore Never present. It keeps inference from folding a `Sets` mark into this type. */
  readonly "~plain"?: true;
}

/**
 * The task that performs a hand-written {@linkcode Effect}.
 *
 * @example
 * ```ts
 * import type { Coroutine, Scope } from "@espalier/core";
 *
 * const scopeOf = (routine: Coroutine): Scope => routine.scope;
 * ```
 */
export interface Coroutine {
  /** The scope in which the effect was yielded. */
  scope: Scope;
}

/**
 * A callback that takes one value.
 *
 * @example
 * ```ts
 * import type { Resolve } from "@espalier/core";
 *
 * const print: Resolve<string> = (text) => console.log(text);
 * ```
 */
export type Resolve<T> = (value: T) => void;

/**
 * A value or a failure, as data.
 *
 * @example
 * ```ts
 * import type { Result } from "@espalier/core";
 *
 * const show = (result: Result<number>) =>
 *   result.ok ? String(result.value) : result.error.message;
 * ```
 */
export type Result<T> =
  | { readonly ok: true; value: T }
  | { readonly ok: false; error: Error };

/**
 * A result on its way, which takes both `await` and `yield*`.
 *
 * @example
 * ```ts
 * import { type Future, run, suspend } from "@espalier/core";
 *
 * const halted: Future<void> = run(suspend).halt();
 * await halted;
 * ```
 */
export interface Future<T> extends Operation<T>, Promise<T> {}

/**
 * A running operation. `await` or `yield*` gives its result once its children
 * and resources have closed, or throws `HaltError` if it was halted.
 *
 * @example
 * ```ts
 * import { run, suspend } from "@espalier/core";
 *
 * {
 *   await using task = run(suspend);
 * } // halted here
 * ```
 */
export interface Task<T> extends Future<T> {
  /**
   * Stops the task at once, awaited or not. The future settles after teardown,
   * and fails only with errors that the teardown threw.
   */
  halt(): Future<void>;
  /** Halts the task, for `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}

/**
 * How a spawned task is scheduled.
 *
 * @example
 * ```ts
 * import { run, sleep, spawn, type SpawnOptions } from "@espalier/core";
 *
 * const background: SpawnOptions = { priority: "low" };
 * await run(function* () {
 *   yield* spawn(() => sleep(1), background);
 * });
 * ```
 */
export interface SpawnOptions {
  /**
   * Among siblings that are ready, the highest runs first. The names stand for
   * 1, 0 and -1.
   *
   * @default {"medium"}
   */
  priority?: "high" | "medium" | "low" | number;
}

/** What a scope needs to know of a context. */
export interface ContextKey<T> {
  /** At run time, a context is its name. */
  readonly name: string;
  /** The value where none is set. */
  readonly defaultValue?: T;
}

/**
 * A handle on a place in the task tree, for code that is not an operation.
 * `R` is the union of the contexts and effects that it is known to hold.
 *
 * @example
 * ```ts
 * import { run, sleep, useScope } from "@espalier/core";
 *
 * await run(function* () {
 *   const scope = yield* useScope();
 *   setTimeout(() => scope.run(() => sleep(60_000)), 1);
 *   yield* sleep(20);
 * }); // the long sleep is halted here
 * ```
 */
export interface Scope<in R = never> {
  /** Starts a task in this scope, at once. In a closed scope the task fails without starting. */
  run<T, Q = never>(
    operation: (() => Operation<T, Q>) & Satisfied<Q, R>,
  ): Task<T>;
  /** Starts a task in this scope when the calling task next waits. */
  spawn<T, Q = never>(
    operation: (() => Operation<T, Q>) & Satisfied<Q, R>,
    options?: SpawnOptions,
  ): Operation<Task<T>>;
  /**
   * Runs an operation with the caller's contexts, and hands what it leaves open to
   * this scope. So a resource can pass through `retry`, `timeout`, `all` and `race`.
   * If the operation throws or the caller is halted first, what it opened closes
   * before the caller goes on.
   */
  keep<T, Q = never>(
    operation: () => Operation<T, Q>,
  ): Operation<T, Requirements<Q>>;
  /** The context's value here, or its default, or `undefined`. */
  get<T>(context: ContextKey<T>): T | undefined;
  /** Sets the context for this scope and everything below it. */
  set<T>(context: ContextKey<T>, value: NoInfer<T>): T;
  /** The context's value here, or its default. Throws `MissingContextError` without either. */
  expect<T>(context: ContextKey<T>): T;
  /** Undoes `set`, and says whether there was anything to undo. */
  delete<T>(context: ContextKey<T>): boolean;
  /** Whether the value was set on this very scope. */
  hasOwn<T>(context: ContextKey<T>): boolean;
  /** Wraps `fn` so that `current()` reads this scope's contexts whenever it is called. */
  bind<This, Args extends unknown[], T>(
    fn: (this: This, ...args: Args) => T,
  ): (this: This, ...args: Args) => T;
  /** Holds every task in this scope at its next wait. A halt still gets through. */
  pause(): void;
  /** Lets paused tasks go on. */
  resume(): void;
  /** @ignore Never present. It keeps a scope from claiming more than it holds. */
  readonly "~holds"?: (requirement: R) => void;
}

/** Something that an operation can require: a context or an effect. */
export interface Requirement<Kind extends string, Name extends string> {
  /** @ignore Never present. It is what the compiler reads to name a missing requirement. */
  readonly "~requirement": { kind: Kind; name: Name };
}

/**
 * Words the compile error for a requirement that an annotation leaves out. The
 * compiler compares such a requirement with `Effect`, and prints the first member
 * that differs. `description` is what makes it pick `Effect` from a union.
 */
export interface Undeclared<Kind extends string, Name extends string> {
  /** @ignore Never present. */
  readonly description: `${Kind} ${Name}`;
  /** @ignore Never present. In a tuple, since a bare message would be printed as `string`. */
  readonly enter: [
    `Missing ${Kind}${string extends Name ? ""
      : `: ${Name}`}. Declare it after the result type, as in Operation<T, typeof ${Variable<
      Kind,
      Name
    >}>`,
  ];
}

/** What the variable that holds a context or an effect is likely to be called. */
type Variable<Kind extends string, Name extends string> = string extends Name
  ? `the${Capitalize<Kind>}`
  : Name extends `${string}${" " | "-" | "." | ":" | "/"}${string}`
    ? `the${Capitalize<Kind>}`
  : Kind extends "context" ? Capitalize<Name>
  : Name;

/**
 * The mark that `set` leaves among an operation's yields, for `provide` to read.
 * It is not a requirement.
 *
 * @example
 * ```ts
 * import { createContext, type Operation, type Sets } from "@espalier/core";
 *
 * const User = createContext<string, "user">("user");
 *
 * export function* signIn(): Operation<void, Sets<typeof User>> {
 *   yield* User.set("ada");
 * }
 * ```
 */
export interface Sets<C> extends Omit<Effect, "~plain"> {
  /** @ignore Never present. */
  readonly "~sets": C;
}

/** The requirements among some yields: all but waits and the marks of `set`. */
export type Requirements<Yields> = Exclude<Yields, Effect>;

/**
 * `unknown` if `Held` covers every requirement of `R`. Otherwise a message that
 * no function is assignable to, so the compiler prints it.
 *
 * @example
 * ```ts
 * import { type Operation, run, type Satisfied, sleep } from "@espalier/core";
 *
 * function start<T, R>(operation: (() => Operation<T, R>) & Satisfied<R>) {
 *   return run<T, R>(operation);
 * }
 *
 * await start(() => sleep(1));
 * ```
 */
export type Satisfied<R, Held = never> = 0 extends 1 & R ? unknown
  : [Exclude<R, Effect | Held>] extends [never] ? unknown
  : Together<Complaint<Exclude<R, Effect | Held>>>;

/** One message as it is, and several in a tuple. Of a bare union the compiler would print only the first. */
export type Together<Message, All = Message> = Message extends unknown
  ? [All] extends [Message] ? Message : [All]
  : never;

/** The compile error for each missing requirement. */
export type Complaint<Missing> = Missing extends
  Requirement<infer Kind, infer Name>
  ? string extends Name ? [`Missing ${Kind}:`, Missing]
  : `Missing ${Kind}: ${Name}`
  : ["Write yield* and not yield. This is not an effect:", Missing];

/**
 * The result type of an operation, or of a function that returns one.
 *
 * @example
 * ```ts
 * import type { Operation, Yielded } from "@espalier/core";
 *
 * const count: Yielded<Operation<number>> = 1;
 * ```
 */
export type Yielded<O> = O extends Operation<infer T, unknown> ? T
  : O extends (...args: never) => Operation<infer T, unknown> ? T
  : never;

/**
 * The requirements of an operation, or of a function that returns one.
 *
 * @example
 * ```ts
 * import { createContext, type Needs } from "@espalier/core";
 *
 * const Port = createContext<number, "port">("port");
 * function* listen() {
 *   return yield* Port.expect();
 * }
 *
 * const needed: Needs<typeof listen> = Port;
 * ```
 */
export type Needs<O> = O extends Operation<unknown, infer R> ? Requirements<R>
  : O extends (...args: never) => Operation<unknown, infer R> ? Requirements<R>
  : never;
