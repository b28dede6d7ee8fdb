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
  const exceptions = causes(error).map(describe);
  for (const exception of exceptions) span.recordException(exception);
  const last = exceptions.at(-1);
  span.setAttribute("error.type", last?.name ?? "_OTHER");
  span.setStatus({ code: SpanStatusCode.ERROR, message: last?.message });
}

/** Anything can be thrown, but the SDK drops what has no name or message. */
function describe(error: unknown): Described {
  const { name, code, message, stack } = Object(error);
  const described = { name: text(name), code: text(code), stack: text(stack) };
  return {
    ...described,
    message: text(error) ?? text(message) ?? described.name ?? show(error),
  };
}

function text(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}
