import { builtin } from "../builtins.ts";

const { MessagePort } = builtin("node:worker_threads");

/** The things to move rather than copy: those among `values`, or directly inside an array or plain object among them. */
export function transferables(values: unknown[]): object[] | undefined {
  let found: Set<object> | undefined;
  for (const value of values) {
    if (typeof value !== "object" || value === null) continue;
    for (const part of partsOf(value)) {
      if (isTransferable(part)) (found ??= new Set()).add(part);
    }
  }
  return found && [...found];
}

function partsOf(value: object): unknown[] {
  if (Array.isArray(value)) return value;
  return tagOf(value) === "Object" && !isTransferable(value)
    ? Object.values(value)
    : [value];
}

const STREAMS = ["ReadableStream", "WritableStream", "TransformStream"];

function isTransferable(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  const tag = tagOf(value);
  if (tag !== "ArrayBuffer") {
    return STREAMS.includes(tag) || value instanceof MessagePort;
  }
  try {
    new Uint8Array(value as ArrayBuffer, 0, 0);
    return true;
  } catch {
    // Node 20 would send it on as an empty buffer.
    throw new TypeError(
      "An ArrayBuffer has been transferred already. To send a copy, pass a Uint8Array",
    );
  }
}

function tagOf(value: object): string {
  return Reflect.get(value, Symbol.toStringTag) ?? "Object";
}

/** The error for a value that `postMessage` refused. */
export function cloneFailure(what: string, cause: unknown): TypeError {
  return new TypeError(
    `Cannot send ${what} between threads: ${Object(cause).message}`,
    { cause },
  );
}
