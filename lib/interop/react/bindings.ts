/**
 * What can be compared of bindings that are made afresh in each render.
 *
 * @module
 */
import type { Descriptor } from "../../context/binding.ts";

function describe(plugin: unknown): Descriptor[] {
  return Array.isArray(plugin) ? plugin.flatMap(describe) : [Object(plugin)];
}

const isObject = (value: unknown): value is object => Object(value) === value;

/** Which contexts and effects are bound, how, and to which primitives. */
export function outline(bindings: unknown): unknown[] {
  return describe(bindings).flatMap((
    { "~binding": kind, key, source },
  ) => [kind, key, isObject(source) ? Object : source]);
}

/** The values, factories and handlers that the outline leaves out. */
export function objectsIn(bindings: unknown): object[] {
  return describe(bindings).map(({ source }) => source).filter(isObject);
}

/** The primitive fields of an object, such as its `id`. It calls no getter. */
export function primitivesIn(object: unknown): unknown[] {
  if (ArrayBuffer.isView(object)) return [];
  return Object.values(Object.getOwnPropertyDescriptors(Object(object)))
    .map(({ value }) => value)
    .filter((value) => !isObject(value));
}
