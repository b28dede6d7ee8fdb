/**
 * All that is assumed of Restate's SDK beyond its stable API.
 *
 * @module
 */
import {
  type Context,
  type internal,
  type InvocationId,
  isRestatePromise,
  type RestatePromise,
  type Serde,
  type TerminalError,
} from "@restatedev/restate-sdk";
import { refusal } from "../../base/mod.ts";

/** A handler's context, with the SDK's experimental `cancellation` and `isProcessing`. */
export type FullContext = internal.ContextInternal;

/** Checks that `ctx` comes from the copy of the SDK that this module has loaded. */
export function fullContext(ctx: Context): FullContext {
  const action = "run a durable handler";
  const full = ctx as FullContext | undefined;
  if (typeof full?.cancellation !== "function") {
    throw refusal(
      action,
      "Restate must call it with a context. In a test, give the generator function to runTest()",
      ctx,
    );
  }
  if (isRestatePromise(full.cancellation())) return full;
  throw new TypeError(
    `Cannot ${action}: two copies of @restatedev/restate-sdk are loaded. Deduplicate it, and load both packages with import or both with require`,
  );
}

/** Whether `value` is one of Restate's promises. Calling `then` on one starts a reader of the journal, and there can be only one reader. */
export function isJournaled(value: unknown): boolean {
  return isRestatePromise(value as Promise<unknown>) ||
    Object(value)[Symbol.toStringTag] === "DurablePromise";
}

/** A journaled promise in the form that can be raced. A workflow's `ctx.promise(name)` has to be asked for that. */
export function toRaceable(journaled: unknown): RestatePromise<unknown> {
  const promise = journaled as Promise<unknown> & {
    get(): RestatePromise<unknown>;
  };
  return isRestatePromise(promise) ? promise : promise.get();
}

/** The promise of a call to another handler. */
export type Call = { readonly invocationId: RestatePromise<InvocationId> };

/** The calls that a promise is, or is mapped or combined from. The SDK keeps the parts in private fields. */
export function callsIn(promise: RestatePromise<unknown>): Call[] {
  const { invocationId, inner = [], childs = [] } = Object(promise);
  return invocationId
    ? [promise as unknown as Call]
    : [inner, childs].flat().flatMap(callsIn);
}

/**
 * Whether the SDK has taken the promise's result from the journal, though it may
 * still be decoding it. This asks a private method. Without it, only results that
 * become available together and go through a slow journal codec lose their order.
 */
export function isTaken(promise: RestatePromise<unknown>): boolean {
  const ask: unknown = Reflect.get(promise, "unresolvedFuture");
  return typeof ask === "function" && ask.call(promise) === null;
}

/** What the service's `asTerminalError` option makes of an error. The SDK keeps the option in a private field. */
export function askService(
  ctx: Context,
  error: unknown,
): TerminalError | undefined {
  return Reflect.get(ctx, "asTerminalError")?.(error);
}

/** The service's `serde` option, which is in a private field too. */
export function serdeOf(ctx: Context): Serde<unknown> | undefined {
  return Reflect.get(ctx, "defaultSerde");
}
