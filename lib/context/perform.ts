import {
  Answer,
  type AnyOperation,
  isGeneratorFunction,
  isOperation,
  isThenable,
  iterate,
  iterateResult,
  type Operation,
  primitive,
  type Run,
} from "../base/mod.ts";
import {
  announce,
  awaitPromise,
  currentFrame,
  leave,
  withLayer,
} from "../kernel/mod.ts";
import type { Handler, Stack } from "./handler.ts";

/** An effect at run time. */
export interface Definition {
  readonly name: string;
  readonly key: symbol;
  readonly fallback: Handler | undefined;
}

/** The effect's handlers where the running code is. */
export function stackOf({ key }: Definition): Stack {
  return currentFrame().env.find(key)?.value as Stack;
}

export function perform(effect: Definition, args: unknown[]): Run {
  announce("performing", effect.name);
  return dispatch(effect, stackOf(effect), args);
}

/** Kept small, with the rarer kinds elsewhere, so that the engine inlines it. */
function dispatch(effect: Definition, stack: Stack, args: unknown[]): Run {
  const handler = stack === undefined ? effect.fallback : stack;
  if (!handler) throw unhandled(effect);
  if (handler.kind === "around") return wrap(effect, handler, args);
  if (handler.kind === "escape") return escape(effect, handler, args);
  const { fn } = handler;
  return follow(effect, handler, fn(...args));
}

function unhandled({ name }: Definition): Error {
  return new Error(
    `Missing effect: ${name}. Give provide() a handler from its handle(), or give it a default`,
  );
}

/** Runs or awaits what a handler returned. An operation sees only the handlers outside that one. */
function follow(effect: Definition, handler: Handler, result: unknown): Run {
  if (typeof result !== "object") return new Answer(result);
  if (isGeneratorFunction(handler.fn)) {
    const operation = primitive(
      iterateResult,
      handler.fn,
      result as AnyOperation,
    );
    return withLayer(effect.key, handler.outer, operation);
  }
  if (isOperation(result)) {
    return withLayer(effect.key, handler.outer, primitive(iterate, result));
  }
  return isThenable(result) ? awaitPromise(result) : new Answer(result);
}

function wrap(effect: Definition, handler: Handler, args: unknown[]): Run {
  const { fn, outer } = handler;
  const next = (...forwarded: unknown[]): Operation<unknown> =>
    primitive(() => dispatch(effect, outer, forwarded));
  return follow(effect, handler, fn(next, ...args));
}

function* escape(
  effect: Definition,
  handler: Handler,
  args: unknown[],
): Generator<unknown, never> {
  const { fn } = handler;
  const exit = handler.exit!;
  const value = yield* primitive(() => follow(effect, handler, fn(...args)));
  if (!exit.taken) exit.frame.setResult(value);
  exit.taken = true;
  return yield* leave(exit.frame);
}
