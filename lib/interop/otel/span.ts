import {
  type Context,
  diag,
  type Span,
  type SpanOptions as TracerOptions,
  trace,
  type Tracer,
} from "@opentelemetry/api";
import {
  type AnyOperation,
  checkBody,
  iterateResult,
  merge,
  type Operation,
  primitive,
  refusal,
  type Requirements,
  type Run,
} from "../../base/mod.ts";
import { type BoundaryRef, VERSION, zonedBoundary } from "../../kernel/mod.ts";
import { currentContext, setScopeContext, zoneWith } from "./current.ts";
import { recordFailure } from "./record.ts";

/**
 * OpenTelemetry's options for a span (`kind`, `attributes`, `links`, `startTime`
 * and `root`), and two more.
 *
 * @example
 * ```ts
 * import { SpanKind } from "@opentelemetry/api";
 * import { extract, type SpanOptions } from "@espalier/core/otel";
 *
 * const serving = (request: Request): SpanOptions => ({
 *   kind: SpanKind.SERVER,
 *   parent: extract(request.headers),
 * });
 * ```
 */
export interface SpanOptions extends TracerOptions {
  /**
   * The context to start from, such as {@linkcode extract} gives. By default, that
   * of the nearest span in the scope tree, or else the active one.
   */
  parent?: Context | undefined;
  /** What makes this span. By default, the global provider's tracer `@espalier/core`. */
  tracer?: Tracer | undefined;
}

type Body<T> = (span: Span) => AnyOperation<T>;

interface Plan<T> {
  readonly name: string;
  readonly body: Body<T>;
  readonly options: SpanOptions;
}

interface Opening<T> {
  readonly body: Body<T>;
  readonly started: Span;
  readonly active: Context;
}

/**
 * Runs an operation as a boundary, inside a span that ends after its teardown.
 * The span is the parent of those made below it in the scope tree, and is active
 * for instrumented code that the operation calls.
 *
 * Each error is recorded and makes the status `ERROR`, and is thrown as it was. A
 * halt leaves the status alone and sets the attribute `espalier.cancelled`.
 *
 * @throws {TypeError} At the call, if an argument or option is of the wrong kind.
 *
 * @example
 * ```ts
 * import { all, run, sleep } from "@espalier/core";
 * import { span } from "@espalier/core/otel";
 *
 * await run(() =>
 *   span("checkout", function* (checkout) {
 *     checkout.setAttribute("cart.items", 3);
 *     yield* all([span("stock", () => sleep(1)), span("price", () => sleep(2))]);
 *   })
 * );
 * ```
 */
export function span<T, R = never>(
  name: string,
  operation: (span: Span) => Operation<T, R>,
  options: SpanOptions = {},
): Operation<T, Requirements<R>> {
  if (typeof name !== "string") {
    throw refusal("open a span", "its name must be a string", name);
  }
  checkBody("open a span around", operation);
  checkOptions(options);
  return primitive(runSpan<T>, { name, body: operation, options });
}

function checkOptions(options: SpanOptions): void {
  if (typeof options !== "object" || options === null) {
    throw refusal("open a span", "its options must be an object", options);
  }
  if (isContext(options)) {
    throw refusal("open a span", "pass a context as { parent }", options);
  }
  const { parent, tracer } = options;
  if (parent !== undefined && !isContext(parent)) {
    throw refusal(
      "open a span",
      "parent must be a context, as from extract() or trace.setSpan()",
      parent,
    );
  }
  if (tracer !== undefined && typeof tracer?.startSpan !== "function") {
    throw refusal(
      "open a span",
      "tracer must be a tracer, as from getTracer()",
      tracer,
    );
  }
}

function isContext(value: unknown): boolean {
  return typeof Object(value).getValue === "function";
}

function* runSpan<T>({ name, body, options }: Plan<T>): Run<T> {
  const {
    parent = currentContext(),
    tracer = trace.getTracer("@espalier/core", VERSION),
    ...rest
  } = options;
  const started = tracer.startSpan(name, rest, parent);
  const active = trace.setSpan(parent, started);
  const opening = { body, started, active };
  const frame = zonedBoundary(zoneWith(active), open<T>, opening);
  try {
    return yield* primitive(itself<T>, frame);
  } finally {
    end(started, frame);
  }
}

function itself<T>(run: Run<T>): Run<T> {
  return run;
}

function open<T>({ body, started, active }: Opening<T>): Run<T> {
  setScopeContext(active);
  return iterateResult(body, body(started));
}

/** Reads the outcome from the frame, since a halt carries teardown errors past every `catch`. */
function end<T>(started: Span, frame: BoundaryRef<T>): void {
  try {
    try {
      if (frame.wasHalted()) started.setAttribute("espalier.cancelled", true);
      if (frame.failures) recordFailure(started, merge(frame.failures));
    } finally {
      started.end();
    }
  } catch (fault) {
    // Thrown from here, it would replace the operation's own result or error.
    diag.error("Cannot end a span", fault);
  }
}
