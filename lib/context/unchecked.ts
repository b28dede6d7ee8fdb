import type { AnyOperation, Operation, Requirements } from "../base/mod.ts";
import { toOperation } from "../operations/shield.ts";

/**
 * Drops an operation's requirements from its type, for when something that the
 * compiler cannot see provides them. If nothing does, it throws when it asks.
 *
 * @example
 * ```ts
 * import { createContext, global, run, unchecked } from "@espalier/core";
 *
 * const Region = createContext<string, "region">("region");
 * global.set(Region, "eu");
 *
 * console.log(await run(() => unchecked(Region.expect())));
 * ```
 */
export function unchecked<T>(
  operation: Operation<T, unknown> | (() => Operation<T, unknown>),
): Operation<T> {
  return toOperation("run", operation);
}

/**
 * Drops the marks that `set` leaves in an operation's type, so that a provider
 * which runs it is not taken to provide those contexts. Requirements stay.
 *
 * @example
 * ```ts
 * import { createContext, run, strip } from "@espalier/core";
 *
 * const User = createContext<string, "user">("user");
 *
 * const signIn = strip(User.set("ada")); // Operation<string>
 * await run(() => signIn);
 * ```
 */
export function strip<T, R = never>(
  operation: Operation<T, R> | (() => Operation<T, R>),
): Operation<T, Requirements<R>>;
export function strip(
  operation: AnyOperation | (() => AnyOperation),
): AnyOperation {
  return toOperation("run", operation);
}
