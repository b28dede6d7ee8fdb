import assert from "node:assert/strict";
import { it } from "node:test";
import {
  context,
  propagation,
  SpanStatusCode,
  trace,
} from "@opentelemetry/api";
import { NodeTracerProvider } from "@opentelemetry/sdk-trace-node";

/** A test with the real SDK registered. `settings` go to `register`, where `null` leaves a part out. */
export function traced(title, body, settings = {}) {
  it(title, async () => {
    const started = [];
    const ended = [];
    const processor = {
      onStart: (span) => started.push(span),
      onEnd: (span) => ended.push(span),
      forceFlush: () => Promise.resolve(),
      shutdown: () => Promise.resolve(),
    };
    const provider = new NodeTracerProvider({ spanProcessors: [processor] });
    provider.register(settings);
    const named = (name) => started.find((span) => span.name === name);
    const nameOf = (id) =>
      started.find((span) => span.spanContext().spanId === id)?.name ?? id;
    const each = (read) =>
      Object.fromEntries(ended.map((span) => [span.name, read(span)]));
    try {
      await body({
        processor,
        tracer: provider.getTracer("library"),
        ended,
        named,
        parents: () =>
          each((span) => nameOf(span.parentSpanContext?.spanId) ?? null),
        outcomes: () => each(outcome),
      });
      assert.equal(ended.length, started.length, "every span has ended");
    } finally {
      for (const api of [trace, context, propagation]) api.disable();
    }
  });
}

/** Such as "ok", "cancelled" or "failed: first, second". */
function outcome({ attributes, status, events }) {
  const errors = events.map((event) => event.attributes["exception.message"]);
  const failed = status.code === SpanStatusCode.ERROR;
  assert.equal(failed, errors.length > 0);
  return [
    attributes["espalier.cancelled"] && "cancelled",
    failed && `failed: ${errors.join(", ")}`,
  ].filter(Boolean).join(" and ") || "ok";
}
