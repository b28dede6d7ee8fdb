/**
 * W3C Trace Context (https://www.w3.org/TR/trace-context/). The SDK has a
 * propagator for it, but `@opentelemetry/api` alone does not.
 *
 * @module
 */
import {
  createTraceState,
  isSpanContextValid,
  type SpanContext,
} from "@opentelemetry/api";

const TRACEPARENT =
  /^([\da-f]{2})-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})(-[^,]*)?$/;

/** The remote span that two header values name, unless `traceparent` is malformed. */
export function parseTraceContext(
  traceparent: string,
  tracestate: string | undefined,
): SpanContext | undefined {
  const match = TRACEPARENT.exec(traceparent.trim());
  if (!match) return undefined;
  const [, version, traceId, spanId, flags, more] = match;
  // A later version may add fields. Version ff is never valid.
  if (version === "ff" || (version === "00" && more)) return undefined;
  const remote: SpanContext = {
    traceId,
    spanId,
    traceFlags: parseInt(flags, 16),
    isRemote: true,
  };
  if (tracestate) remote.traceState = createTraceState(tracestate);
  return isSpanContextValid(remote) ? remote : undefined;
}

/** The header values that name a span. There are none for one that is not valid. */
export function formatTraceContext(span: SpanContext): Record<string, string> {
  if (!isSpanContextValid(span)) return {};
  // Sampled and random are the only flags defined, and the others must be sent as 0.
  const traceparent = `00-${span.traceId}-${span.spanId}-0${
    span.traceFlags & 3
  }`;
  const tracestate = span.traceState?.serialize();
  return tracestate ? { traceparent, tracestate } : { traceparent };
}
