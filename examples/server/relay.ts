import { context, SpanKind, SpanStatusCode } from "@opentelemetry/api";
import { suppressTracing } from "@opentelemetry/core";
import { type Operation, until, useAbortSignal } from "@espalier/core";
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
    if (method === "TRACE") return refuse(501, "TRACE is not passed on");
    const attributes = {
      "http.request.method": method,
      "server.address": target.hostname,
      "server.port": port,
      "url.full": target.href,
    };
    try {
      return yield* span(method, function* (call) {
        const response = yield* send(method, target);
        const { status } = response;
        call.setAttribute("http.response.status_code", status);
        if (status >= 400) {
          call.setAttribute("error.type", `${status}`);
          call.setStatus({ code: SpanStatusCode.ERROR });
        }
        const allow = response.headers.get("allow");
        const body = method === "HEAD"
          ? undefined
          : yield* until(response.json());
        return allow ? { status, body, headers: { allow } } : { status, body };
      }, { kind: SpanKind.CLIENT, attributes });
    } catch (error) {
      (yield* Log.expect()).error(error);
      return refuse(502, "Upstream failed");
    }
  };
}

/** Sends one `traceparent`. Instrumentation of `fetch`, if it is loaded, would add a second and break the trace. */
function* send(method: string, target: URL): Operation<Response> {
  const headers = yield* inject();
  const signal = yield* useAbortSignal();
  return yield* until(context.with(
    suppressTracing(context.active()),
    () => fetch(target, { method, headers, signal, redirect: "error" }),
  ));
}
