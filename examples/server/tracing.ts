import { context, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import {
  NodeTracerProvider,
  type ReadableSpan,
} from "@opentelemetry/sdk-trace-node";
import { ensure, type Operation } from "@espalier/core";
import { extract, span } from "@espalier/core/otel";
import { Log } from "./log.ts";
import { CurrentRequest, type Handler } from "./request.ts";

/** Puts each request in a span, which carries on its caller's trace. */
export function traced(handler: Handler): Handler {
  return function* () {
    const { method, url, headers } = yield* CurrentRequest.expect();
    // HTTP instrumentation, if it is loaded, has already made the server's span.
    const place = trace.getActiveSpan()
      ? { parent: context.active(), kind: SpanKind.INTERNAL }
      : { parent: extract(headers), kind: SpanKind.SERVER };
    return yield* span(method, function* (request) {
      const reply = yield* handler();
      request.setAttribute("http.response.status_code", reply.status);
      if (reply.status >= 500) {
        request.setAttribute("error.type", `${reply.status}`);
        request.setStatus({ code: SpanStatusCode.ERROR });
      }
      return reply;
    }, {
      ...place,
      attributes: {
        "http.request.method": method,
        "url.scheme": "http",
        "url.path": url.pathname,
      },
    });
  };
}

/** Logs each span as it ends. A real service would give the provider an exporter instead. */
export function* useTracing(): Operation<void> {
  const log = yield* Log.expect();
  const provider = new NodeTracerProvider({
    spanProcessors: [{
      onStart(): void {},
      onEnd: (ended) => log.info(JSON.stringify(summarize(ended))),
      forceFlush: () => Promise.resolve(),
      shutdown: () => Promise.resolve(),
    }],
  });
  provider.register();
  yield* ensure(() => provider.shutdown());
}

function summarize(ended: ReadableSpan): object {
  return {
    trace: ended.spanContext().traceId,
    span: ended.spanContext().spanId,
    parent: ended.parentSpanContext?.spanId,
    name: ended.name,
    kind: SpanKind[ended.kind],
    status: SpanStatusCode[ended.status.code],
    message: ended.status.message,
    attributes: ended.attributes,
  };
}
