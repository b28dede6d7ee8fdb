import {
  Answer,
  type AnyOperation,
  isGeneratorFunction,
  isOperation,
  isThenable,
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
import { follow as followResult } from "../operations/call.ts";
import { type Handler, handling, type Stack } from "./handler.ts";

/** How deep a default handler may perform its own effect. A few times deeper, the host's stack would overflow. */
const DEEPEST = 1000;

/** An effect at run time. */
export interface Definition {
  readonly name: string;
  readonly key: symbol;
  readonly fallback: Handler["fn"] | undefined;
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
function dispatch(effect: Definition, handler: Stack, args: unknown[]): Run {
  if (typeof handler !== "object") return fallBack(effect, handler ?? 0, args);
  if (handler.kind === "around") return wrap(effect, handler, args);
  if (handler.kind === "escape") return escape(effect, handler, args);
  const { fn, outer } = handler;
  return follow(effect, fn, outer, fn(...args));
}

function fallBack(effect: Definition, depth: number, args: unknown[]): Run {
  const { fallback } = effect;
  if (!fallback || depth === DEEPEST) throw unhandled(effect);
  return follow(effect, fallback, depth + 1, fallback(...args));
}

function unhandled({ name, fallback }: Definition): Error {
  const path = handling(currentFrame().env);
  const start = path.lastIndexOf(name);
  const advice = fallback
    ? `Its default handler has performed it ${DEEPEST} levels deep, so give that recursion an end`
    : start < 0
    ? "Give provide() a handler from its handle(), or give it a default"
    : `Its own handler performs it (${
      [...path.slice(start), name].join(" -> ")
    }), so provide another further out, or give it a default`;
  return new Error(`Missing effect: ${name}. ${advice}`);
}

/** Runs or awaits what a handler returned. An operation sees only the handlers of `outer`. */
function follow(
  effect: Definition,
  fn: Handler["fn"],
  outer: Stack,
  result: unknown,
): Run {
  if (typeof result !== "object") return new Answer(result);
  if (isGeneratorFunction(fn)) {
    const operation = primitive(iterateResult, fn, result as AnyOperation);
    return withLayer(effect.key, outer, operation);
  }
  if (isOperation(result)) {
    return withLayer(effect.key, outer, primitive(followResult, result));
  }
  return isThenable(result) ? awaitPromise(result) : new Answer(result);
}

function wrap(effect: Definition, handler: Handler, args: unknown[]): Run {
  const { fn, outer } = handler;
  const next = (...forwarded: unknown[]): Operation<unknown> =>
    primitive(() => dispatch(effect, outer, forwarded));
  return follow(effect, fn, outer, fn(next, ...args));
}

function* escape(
  effect: Definition,
  handler: Handler,
  args: unknown[],
): Generator<unknown, never> {
  const { fn, outer } = handler;
  const exit = handler.exit!;
  const value = yield* primitive(() => follow(effect, fn, outer, fn(...args)));
  if (!exit.taken) exit.frame.setResult(value);
  exit.taken = true;
  return yield* leave(exit.frame);
}
