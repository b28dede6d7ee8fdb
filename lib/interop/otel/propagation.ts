import {
  type Context,
  context,
  createContextKey,
  propagation,
  ROOT_CONTEXT,
  trace,
} from "@opentelemetry/api";
import {
  Answer,
  isOperation,
  isThenable,
  type Operation,
  primitive,
  refusal,
  type Run,
} from "../../base/mod.ts";
import { currentContext } from "./current.ts";
import { formatTraceContext, parseTraceContext } from "./trace-context.ts";

type HeaderSource = Headers | Readonly<Record<string, unknown>>;

/** What `suppressTracing` of `@opentelemetry/core` sets. Keys with one description are equal. */
const SUPPRESSED = /* @__PURE__ */ createContextKey(
  "OpenTelemetry SDK Context Key SUPPRESS_TRACING",
);

/**
 * Gives the headers that carry the current span to another service: `traceparent`,
 * `tracestate`, and those of the global propagator if there is one.
 *
 * Any `headers` are copied into the result, under lower-case names, and are not
 * changed. Inside a span, a trace context among them is replaced. Where tracing
 * is suppressed, nothing is added.
 *
 * HTTP instrumentation adds these headers itself, and a second `traceparent`
 * breaks the trace. To send them with `fetch`, call it under `suppressTracing`.
 *
 * @throws {TypeError} At the call, if `headers` is not a `Headers` or an object.
 *
 * @example
 * ```ts
 * import { run } from "@espalier/core";
 * import { inject, span } from "@espalier/core/otel";
 *
 * await run(() =>
 *   span("GET", function* () {
 *     const headers = yield* inject({ accept: "application/json" });
 *     return new Request("http://localhost/stock", { headers });
 *   })
 * );
 * ```
 */
export function inject(
  headers: Headers | Readonly<Record<string, string>> = {},
): Operation<Record<string, string>> {
  checkHeaders("inject into", headers);
  return primitive(startInject, headers);
}

function startInject(headers: HeaderSource): Run<Record<string, string>> {
  const current = currentContext();
  const result = Object.fromEntries(normalize(headers));
  if (isSuppressed(current) || isSuppressed(context.active())) {
    return new Answer(result);
  }
  const span = trace.getSpanContext(current);
  const own = span ? formatTraceContext(span) : {};
  // The two belong together, so an old state must not stay beside a new parent.
  if (own.traceparent) delete result.tracestate;
  propagation.inject(current, result);
  return new Answer(Object.assign(result, own));
}

function isSuppressed(candidate: Context): boolean {
  return candidate.getValue(SUPPRESSED) === true;
}

/**
 * Reads the caller's trace context from incoming headers, for the `parent` option
 * of {@linkcode span}. It reads `traceparent` and `tracestate`, and whatever the
 * global propagator does if there is one. Malformed values are ignored, and with
 * no valid parent the span starts a new trace.
 *
 * @throws {TypeError} If `headers` is not a `Headers` or an object.
 *
 * @example
 * ```ts
 * import { run, sleep } from "@espalier/core";
 * import { extract, span } from "@espalier/core/otel";
 *
 * const parent = extract({
 *   traceparent: "00-5b8aa5a2d2c872e8321cf37308d69df2-051581bf3cb55c13-01",
 * });
 * await run(() => span("GET", () => sleep(1), { parent }));
 * ```
 */
export function extract(
  headers: Headers | Readonly<Record<string, unknown>>,
): Context {
  checkHeaders("extract from", headers);
  const values = normalize(headers);
  const base = propagation.extract(ROOT_CONTEXT, Object.fromEntries(values));
  const remote = parseTraceContext(
    values.get("traceparent") ?? "",
    values.get("tracestate"),
  );
  return remote ? trace.setSpanContext(base, remote) : base;
}

function checkHeaders(action: string, headers: unknown): void {
  if (
    typeof headers !== "object" || headers === null || isThenable(headers) ||
    Array.isArray(headers) || (isOperation(headers) && !isHeaders(headers))
  ) {
    throw refusal(
      `${action} headers`,
      "expected a Headers, or an object of names and values",
      headers,
    );
  }
  // A header that is named "headers" is text, or a list of it.
  const inner = Reflect.get(headers, "headers");
  if (typeof inner === "object" && !Array.isArray(inner)) {
    throw refusal(
      `${action} headers`,
      "pass request.headers and not the request",
      headers,
    );
  }
}

/** By shape, since each fetch library has a class of its own. */
function isHeaders(headers: object): headers is Headers {
  return typeof Reflect.get(headers, "forEach") === "function";
}

/** The text values by lower-case name, with repeats joined as HTTP joins them. */
function normalize(headers: HeaderSource): Map<string, string> {
  const values = new Map<string, string>();
  const add = (value: unknown, name: string): void => {
    const key = name.toLowerCase();
    for (const item of Array.isArray(value) ? value : [value]) {
      if (typeof item !== "string" && typeof item !== "number") continue;
      const earlier = values.get(key);
      values.set(key, earlier === undefined ? `${item}` : `${earlier},${item}`);
    }
  };
  if (isHeaders(headers)) headers.forEach(add);
  else for (const [name, value] of Object.entries(headers)) add(value, name);
  return values;
}
