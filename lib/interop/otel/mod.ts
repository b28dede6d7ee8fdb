/**
 * OpenTelemetry spans that follow the scope tree. It needs `@opentelemetry/api`,
 * and records nothing until an SDK is registered.
 *
 * @example
 * ```ts
 * import { run, sleep } from "@espalier/core";
 * import { span } from "@espalier/core/otel";
 *
 * await run(() => span("nap", () => sleep(1)));
 * ```
 *
 * @module
 */
export { extract, inject } from "./propagation.ts";
export { span, type SpanOptions } from "./span.ts";
