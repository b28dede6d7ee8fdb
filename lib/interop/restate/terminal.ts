import { type Context, TerminalError } from "@restatedev/restate-sdk";
import { show } from "../../base/mod.ts";
import { TimeoutError } from "../../flow/mod.ts";
import { askService } from "./sdk.ts";

/** The code that Restate gives to its own timeouts. */
const TIMED_OUT = 408;

export function messageOf(error: unknown): string {
  const { message } = Object(error);
  if (typeof message === "string") return message;
  return typeof error === "string" ? error : show(error);
}

/**
 * The error that ends an invocation for good. Restate would retry any other, and
 * replay the same steps to the same failure. Only a code, a message and metadata
 * reach the caller, so the message names every cause, and the first lends its code.
 */
export function toTerminal(ctx: Context, causes: unknown[]): TerminalError {
  const errors = causes.map((cause) =>
    cause instanceof TerminalError
      ? cause
      : askService(ctx, cause) ?? wrap(cause)
  );
  if (errors.length === 1) return errors[0];
  const error = new TerminalError(
    errors.map(messageOf).join("; and then: "),
    { errorCode: errors[0].code, metadata: errors[0].metadata },
  );
  error.cause = new AggregateError(causes, `${causes.length} failures`);
  return error;
}

/** A terminal error with the message of `cause`. */
export function wrap(cause: unknown): TerminalError {
  const reasons = cause instanceof AggregateError && cause.errors.length > 0
    ? ` (${cause.errors.map(messageOf).join("; ")})`
    : "";
  const errorCode = cause instanceof TimeoutError ? TIMED_OUT : undefined;
  const error = new TerminalError(messageOf(cause) + reasons, { errorCode });
  error.cause = cause;
  return error;
}
