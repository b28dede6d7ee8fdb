import { type Operation, primitive, refusal } from "../base/mod.ts";
import { announce, createDeferred } from "../kernel/mod.ts";
import { ensure, type Subscription } from "../operations/mod.ts";
import { emissions, type Emitter, isEmitter, nextEmission } from "./emitter.ts";
import { SignalQueueFactory } from "./signal.ts";
import type { Stream } from "./types.ts";

/**
 * The event names that a target's type declares.
 *
 * @example
 * ```ts
 * import type { EventList } from "@espalier/core";
 *
 * const name: EventList<AbortSignal> = "abort";
 * ```
 */
export type EventList<Target> = Target extends {
  // Inference sees only the last overload unless both are spelt out.
  addEventListener(type: infer Declared, ...rest: never): void;
  addEventListener(type: infer _Any, ...rest: never): void;
} ? Declared & string
  : never;

/** The event that a target's `on…` property takes, or else `Event`. */
export type EventOf<Target, Name extends string> = `on${Name}` extends
  keyof Target
  ? NonNullable<Target[`on${Name}`]> extends
    (event: infer Taken, ...rest: never) => unknown ? Taken
  : Event
  : Event;

/**
 * A stream of the arguments of a Node `EventEmitter`'s events. An `"error"` event
 * is thrown after the events that came before it, unless it is the one asked for.
 *
 * @example
 * ```ts
 * import { EventEmitter } from "node:events";
 * import { each, on, run } from "@espalier/core";
 *
 * const jobs = new EventEmitter();
 * const task = run(function* () {
 *   for (const [id] of yield* each(on<[number]>(jobs, "done"))) return id;
 * });
 * jobs.emit("done", 7);
 * console.log(await task); // 7
 * ```
 */
export function on<Args extends unknown[] = unknown[]>(
  emitter: Emitter,
  name: string | symbol,
): Stream<Args, never>;
/**
 * A stream of a target's events. Each subscription adds a listener, queues what
 * it hears, and removes the listener as it ends.
 *
 * @example
 * ```ts
 * import { each, on, run } from "@espalier/core";
 *
 * const button = new EventTarget();
 * const task = run(function* () {
 *   for (const event of yield* each(on(button, "click"))) {
 *     console.log(event.type);
 *     yield* each.next();
 *   }
 * });
 * button.dispatchEvent(new Event("click"));
 * await task.halt();
 * ```
 */
export function on<
  Target extends Record<
    "addEventListener" | "removeEventListener",
    (type: never, listener: never) => unknown
  >,
  Name extends EventList<Target> | (string & Record<never, never>),
>(target: Target, name: Name): Stream<EventOf<Target, Name>, never>;
/** The signature that the compiler uses when `on` is passed as a value, since it cannot infer through overloads. */
export function on(target: EventTarget, name: string): Stream<Event, never>;
export function on(
  target: EventTarget | Emitter,
  name: string | symbol,
): Stream<unknown, never> {
  if (isEmitter(target)) return emissions(target, name);
  checkEvent(target, name);
  return primitive(listen, target, name);
}

function* listen<T>(
  target: EventTarget,
  name: string,
): Generator<unknown, Subscription<T, never>> {
  const queue = (yield* SignalQueueFactory.expect())<T, never>();
  const listener = (event: Event): void => void queue.add(event as T);
  announce("listening", name);
  target.addEventListener(name, listener);
  yield* ensure(() => void target.removeEventListener(name, listener));
  return { next: () => queue.next() };
}

/**
 * Waits for a Node `EventEmitter`'s next event, and gives its arguments. An
 * `"error"` event is thrown, unless it is the one asked for.
 *
 * @example
 * ```ts
 * import { EventEmitter } from "node:events";
 * import { once, run } from "@espalier/core";
 *
 * const server = new EventEmitter();
 * const task = run(() => once<[number]>(server, "listening"));
 * server.emit("listening", 8000);
 * console.log(await task); // [8000]
 * ```
 */
export function once<Args extends unknown[] = unknown[]>(
  emitter: Emitter,
  name: string | symbol,
): Operation<Args>;
/**
 * Waits for a target's next event. The listener is removed when the event comes
 * or the task is halted.
 *
 * @example
 * ```ts
 * import { once, run } from "@espalier/core";
 *
 * const controller = new AbortController();
 * const task = run(() => once(controller.signal, "abort"));
 * controller.abort();
 * console.log((await task).type); // "abort"
 * ```
 */
export function once<
  Target extends Record<
    "addEventListener" | "removeEventListener",
    (type: never, listener: never) => unknown
  >,
  Name extends EventList<Target> | (string & Record<never, never>),
>(target: Target, name: Name): Operation<EventOf<Target, Name>>;
/** The signature that the compiler uses when `once` is passed as a value, since it cannot infer through overloads. */
export function once(target: EventTarget, name: string): Operation<Event>;
export function once(
  target: EventTarget | Emitter,
  name: string | symbol,
): Operation<unknown> {
  if (isEmitter(target)) return nextEmission(target, name);
  checkEvent(target, name);
  return primitive(hear, target, name);
}

/** Not an `action`, which would hold a virtual clock still for an event that may never come. */
function* hear<T>(target: EventTarget, name: string): Generator<unknown, T> {
  const heard = createDeferred<unknown>();
  const resolve = (event: Event): void => heard.resolve(event);
  announce("listening", name);
  target.addEventListener(name, resolve);
  try {
    return (yield* primitive(() => heard.join(`once ${name}`))) as T;
  } finally {
    target.removeEventListener(name, resolve);
  }
}

function checkEvent(
  target: EventTarget,
  name: unknown,
): asserts name is string {
  if (
    typeof target?.addEventListener !== "function" ||
    typeof target.removeEventListener !== "function"
  ) {
    throw refusal(
      "listen",
      "expected an EventTarget or an EventEmitter",
      target,
    );
  }
  if (typeof name !== "string") {
    throw refusal("listen", "the event's name must be a string", name);
  }
}
