/**
 * `on` and `once` for a Node `EventEmitter`.
 *
 * @module
 */
import { type Operation, primitive, refusal } from "../base/mod.ts";
import { announce, createDeferred, currentFrame } from "../kernel/mod.ts";
import { ensure, type Subscription } from "../operations/mod.ts";
import { SignalQueueFactory } from "./signal.ts";
import type { Stream } from "./types.ts";

type Name = string | symbol;
type Listener = (...args: unknown[]) => void;

/** The part of a Node `EventEmitter` that is used. */
export interface Emitter {
  /** Adds a listener. */
  on(name: never, listener: never): unknown;
  /** Removes a listener. */
  removeListener(name: never, listener: never): unknown;
  /** What has both interfaces, as a `MessagePort` does, is taken for an `EventTarget`. */
  readonly addEventListener?: undefined;
}

export function isEmitter(target: unknown): target is Emitter {
  const { on, removeListener, addEventListener } = Object(target);
  return typeof addEventListener !== "function" && typeof on === "function" &&
    typeof removeListener === "function";
}

export function emissions(
  emitter: Emitter,
  name: Name,
): Stream<unknown[], never> {
  checkName(name);
  return primitive(subscribe, emitter, name);
}

export function nextEmission(emitter: Emitter, name: Name): Operation<unknown> {
  checkName(name);
  return primitive(hear, emitter, name);
}

function checkName(name: unknown): void {
  if (typeof name === "string" || typeof name === "symbol") return;
  throw refusal(
    "listen",
    "the event's name must be a string or a symbol",
    name,
  );
}

/** Listens for an event and for errors, and gives the function that stops both. */
function attach(
  emitter: Emitter,
  name: Name,
  heard: Listener,
  failed: Listener,
): () => void {
  announce("listening", String(name));
  const listeners = new Map<Name, Listener>([["error", failed], [name, heard]]);
  for (const [event, listener] of listeners) {
    emitter.on(event as never, listener as never);
  }
  return () => {
    for (const [event, listener] of listeners) {
      emitter.removeListener(event as never, listener as never);
    }
    listeners.clear();
  };
}

function* subscribe(
  emitter: Emitter,
  name: Name,
): Generator<unknown, Subscription<unknown[], never>> {
  const queue = (yield* SignalQueueFactory.expect())<unknown[], void>();
  const errors: unknown[] = [];
  let thrown = 0;
  const detach = attach(
    emitter,
    name,
    (...args) => queue.add(args),
    (error) => {
      errors.push(error);
      queue.close();
    },
  );
  yield* ensure(() => {
    detach();
    for (const error of errors.slice(thrown)) currentFrame().record(error);
  });
  const next = primitive(
    function* (): Generator<unknown, IteratorResult<unknown[], never>> {
      const result = yield* queue.next();
      if (!result.done || errors.length === 0) {
        return result as IteratorResult<unknown[], never>;
      }
      thrown = 1;
      throw errors[0];
    },
  );
  return { next: () => next };
}

/** Not an `action`, which would hold a virtual clock still for an event that may never come. */
function* hear(emitter: Emitter, name: Name): Generator<unknown, unknown> {
  const heard = createDeferred<unknown>();
  // Detached at once, or an error that follows the event would find a listener and be lost.
  const detach = attach(
    emitter,
    name,
    (...args) => (detach(), heard.resolve(args)),
    (error) => (detach(), heard.reject(error)),
  );
  try {
    return yield* primitive(() => heard.join(`once ${String(name)}`));
  } finally {
    detach();
  }
}
