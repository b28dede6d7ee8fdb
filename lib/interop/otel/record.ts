import { type Span, SpanStatusCode } from "@opentelemetry/api";
import { causes, show } from "../../base/mod.ts";

interface Described {
  readonly name?: string;
  readonly code?: string;
  readonly message: string;
  readonly stack?: string;
}

/** Records each cause of `error` as an exception, and takes the status from the last. */
export function recordFailure(span: Span, error: unknown): void {
  const errors = causes(error);
  const exceptions = errors.map(describe);
  for (const exception of exceptions) span.recordException(exception);
  const last = exceptions.at(-1);
  span.setAttribute("error.type", typeOf(errors.at(-1)) ?? "_OTHER");
  span.setStatus({ code: SpanStatusCode.ERROR, message: last?.message });
}

/** Anything can be thrown, but the SDK drops what has no name or message. */
function describe(error: unknown): Described {
  const { code, message, stack } = Object(error);
  const described = {
    name: typeOf(error),
    code: text(code),
    stack: text(stack),
  };
  return {
    ...described,
    message: text(error) ?? text(message) ?? described.name ?? show(error),
  };
}

/**
 * The name of the error's class. A class may declare its `name` on its prototype,
 * which survives a minifier and tells one `DOMException` from another. A plain
 * `Error` or object has only its own `name` to go by.
 */
function typeOf(error: unknown): string | undefined {
  if (typeof error !== "object" || error === null) return;
  const prototype = Object.getPrototypeOf(error) ?? {};
  const name = text(Reflect.get(error, "name"));
  if (Object.hasOwn(prototype, "name")) return name;
  const type = text(prototype.constructor?.name);
  return type && type !== "Object" ? type : name;
}

function text(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}
