/**
 * Operations that survive a crash, with Restate keeping the journal and the timers.
 * It needs `@restatedev/restate-sdk`.
 *
 * @example
 * ```ts
 * import * as restate from "@restatedev/restate-sdk";
 * import { sleep } from "@espalier/core";
 * import { durable, step } from "@espalier/core/restate";
 *
 * export const reminders = restate.service({
 *   name: "reminders",
 *   options: { explicitCancellation: true },
 *   handlers: {
 *     remind: durable(function* (_ctx, text: string) {
 *       yield* sleep(86_400_000);
 *       yield* step("print", () => console.log(text));
 *     }),
 *   },
 * });
 * ```
 *
 * @module
 */
export { durable } from "./durable.ts";
export { step } from "./step.ts";
