import { SpanKind, SpanStatusCode } from "@opentelemetry/api";
import { until, useAbortSignal } from "@espalier/core";
import { inject, span } from "@espalier/core/otel";
import { Log } from "./log.ts";
import { CurrentRequest, type Handler, refuse } from "./request.ts";

/** Passes each request on to another of these services, and hangs up on it when halted. */
export function relay(port: number): Handler {
  return function* () {
    const { method, url } = yield* CurrentRequest.expect();
    const target = new URL(`http://127.0.0.1:${port}`);
    target.pathname = url.pathname;
    target.search = url.search;
    try {
      return yield* span(method, function* (call) {
        const response = yield* until(fetch(target, {
          method,
          headers: yield* inject(),
          signal: yield* useAbortSignal(),
          redirect: "error",
        }));
        const { status } = response;
        call.setAttribute("http.response.status_code", status);
        if (status >= 400) call.setStatus({ code: SpanStatusCode.ERROR });
        return { status, body: yield* until(response.json()) };
      }, { kind: SpanKind.CLIENT, attributes: { "url.full": target.href } });
    } catch (error) {
      (yield* Log.expect()).error(error);
      return refuse(502, "Upstream failed");
    }
  };
}
