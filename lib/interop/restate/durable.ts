import type { Context } from "@restatedev/restate-sdk";
import {
  type AnyOperation,
  checkBody,
  type Operation,
  type Satisfied,
} from "../../base/mod.ts";
import { Attempt, currentAttempt } from "./attempt.ts";
import { fullContext } from "./sdk.ts";

/**
 * Makes a handler for a Restate service, virtual object or workflow out of a
 * generator function. After a crash, Restate replays the function from the journal,
 * and it carries on where it was.
 *
 * `sleep`, `now`, `jitter` and all that is built on them are durable, and `until`
 * takes Restate's own promises. All other work belongs in a {@linkcode step}.
 * Cancelling the invocation halts the operation, and its cleanup may take steps.
 * A failure that leaves the function is terminal.
 *
 * @example
 * ```ts
 * import * as restate from "@restatedev/restate-sdk";
 * import { timeout, until } from "@espalier/core";
 * import { durable, step } from "@espalier/core/restate";
 *
 * export const order = restate.workflow({
 *   name: "order",
 *   options: { explicitCancellation: true },
 *   handlers: {
 *     run: durable(function* (ctx: restate.WorkflowContext, item: string) {
 *       yield* timeout(86_400_000, () => until(ctx.promise("paid")));
 *       return yield* step("ship", () => `${item} is on its way`);
 *     }),
 *     paid: durable(function* (ctx: restate.WorkflowSharedContext) {
 *       yield* until(ctx.promise("paid").resolve(true));
 *     }),
 *   },
 * });
 * ```
 */
export function durable<
  T,
  R = never,
  C extends Context = Context,
  Input extends [input?: unknown] = [],
>(
  handler: ((ctx: C, ...input: Input) => Operation<T, R>) & Satisfied<R>,
  // For a plain function type, the compiler would put this call off, and `restate.workflow` would infer no handlers.
): [T] extends [unknown] ? (ctx: C, ...input: Input) => Promise<T> : never;
export function durable(
  handler: (ctx: Context, ...input: unknown[]) => AnyOperation,
): (ctx: Context, ...input: unknown[]) => Promise<unknown> {
  checkBody("make a durable handler of", handler);
  return (ctx, ...input) => {
    if (currentAttempt()) {
      throw new Error(
        "Cannot call one durable handler from inside another: yield* its generator function, or call it through a client of ctx",
      );
    }
    const body = (): AnyOperation => handler(ctx, ...input);
    return new Attempt(fullContext(ctx), body, handler).run();
  };
}
