/**
 * Carries what a job threw from one thread to another. A structured clone would
 * drop an error's own name and fields, and fail on a cause that it cannot copy.
 */
import { HaltError, MissingContextError, suppress } from "../../base/mod.ts";
import { TimeoutError } from "../../flow/mod.ts";
import { builtin } from "../builtins.ts";
import { ProcessError } from "../processes/process-error.ts";

/** A thrown value in a form that can be cloned. It has the cycles that the value has. */
export type Packed =
  | { value: unknown }
  | { items: Packed[] }
  | { type: string; fields: [key: string, Packed, enumerable: boolean][] };

/** The classes that both threads have, so that `instanceof` still works. */
const TYPES = new Map<string, abstract new (...args: never) => object>(
  Object.entries({
    AggregateError,
    EvalError,
    RangeError,
    ReferenceError,
    SyntaxError,
    TypeError,
    URIError,
    HaltError,
    MissingContextError,
    ProcessError,
    TimeoutError,
  }),
);
const Suppressed = suppress(undefined, undefined).constructor;
if (Suppressed !== Error) {
  TYPES.set("SuppressedError", Suppressed as ErrorConstructor);
}

/** These may be inherited, or getters. */
const STANDARD = ["name", "message", "stack"];
/** Errors that are nested deeper are left out, since cloning recurses. */
const DEEPEST = 200;

export function pack(
  thrown: unknown,
  seen = new Map<unknown, Packed>(),
  depth = 0,
): Packed {
  const known = seen.get(thrown);
  if (known) return known;
  if (depth > DEEPEST) return { value: "(nested too deeply to send)" };
  const inner = (value: unknown): Packed => pack(value, seen, depth + 1);
  if (thrown instanceof Error) {
    const [type = "Error"] = [...TYPES].find(([, is]) =>
      thrown instanceof is
    ) ??
      [];
    const packed: Packed = { type, fields: [] };
    seen.set(thrown, packed);
    const keys = new Set([...STANDARD, ...Object.getOwnPropertyNames(thrown)]);
    for (const key of keys) {
      const enumerable = {}.propertyIsEnumerable.call(thrown, key);
      packed.fields.push([key, inner(read(thrown, key)), enumerable]);
    }
    return packed;
  }
  if (Array.isArray(thrown) && thrown.some((item) => item instanceof Error)) {
    const packed: Packed = { items: [] };
    seen.set(thrown, packed);
    packed.items = Array.from(thrown, inner);
    return packed;
  }
  try {
    return { value: structuredClone(thrown) };
  } catch {
    return { value: builtin("node:util").inspect(thrown, { depth: 1 }) };
  }
}

function read(error: Error, key: string): unknown {
  try {
    return Reflect.get(error, key);
  } catch {
    return undefined;
  }
}

export function unpack(
  packed: Packed,
  seen = new Map<Packed, unknown>(),
): unknown {
  if ("value" in packed) return packed.value;
  if (seen.has(packed)) return seen.get(packed);
  if ("items" in packed) {
    const items: unknown[] = [];
    seen.set(packed, items);
    for (const item of packed.items) items.push(unpack(item, seen));
    return items;
  }
  const error = new Error();
  Object.setPrototypeOf(error, (TYPES.get(packed.type) ?? Error).prototype);
  seen.set(packed, error);
  for (const [key, field, enumerable] of packed.fields) {
    Object.defineProperty(error, key, {
      value: unpack(field, seen),
      enumerable,
      writable: true,
      configurable: true,
    });
  }
  return error;
}
