import * as core from "../../../mod.ts";
import { lending } from "./shapes.ts";
import { createQueue } from "./streams.ts";
import type { Context } from "./types.ts";

/**
 * Makes a context that the compiler does not track. It shares its value with any
 * context of `@espalier/core` that has the same name.
 *
 * @example
 * ```ts
 * import { createContext, run } from "@espalier/core/compat";
 *
 * const Retries = createContext("retries", 3);
 * console.log(await run(() => Retries.expect()));
 * ```
 */
export function createContext<T>(name: string, defaultValue?: T): Context<T> {
  const context =
    (defaultValue === undefined
      ? core.createContext<T>(name)
      : core.createContext<T>(name, defaultValue)) as unknown as Context<T>;
  return Object.assign(context, {
    get: lending(context.get),
    set: lending(context.set),
    expect: lending(context.expect),
    delete: lending(context.delete),
    with: lending(context.with),
  });
}

/**
 * Makes the queue behind each new subscription to a signal, a channel or `on`.
 *
 * @example
 * ```ts
 * import { createQueue, run, SignalQueueFactory } from "@espalier/core/compat";
 *
 * await run(() => SignalQueueFactory.set(createQueue));
 * ```
 */
export const SignalQueueFactory: Context<typeof createQueue> =
  /* @__PURE__ */ createContext(core.SignalQueueFactory.name, createQueue);
