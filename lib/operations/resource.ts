import {
  checkBody,
  type Operation,
  primitivesOf,
  type Requirements,
} from "../base/mod.ts";
import { type ResourceBody, startResource } from "../kernel/mod.ts";

const settingUp = /* @__PURE__ */ primitivesOf(startResource);

/**
 * Hands a resource's value to its caller, and waits until the caller's scope
 * ends. The resource is then halted, so its cleanup belongs in a `finally` around
 * this call, or in `ensure`.
 *
 * @example
 * ```ts
 * import { type Provide, resource } from "@espalier/core";
 *
 * const useOne = () => resource((provide: Provide<number>) => provide(1));
 * ```
 */
export type Provide<T> = (value: T) => Operation<void>;

/**
 * Makes a value that lives as long as the scope that asks for it. The body runs
 * as a child task. If it fails before it provides, the error is thrown at the
 * caller; after that, it is a failure of the caller's scope.
 *
 * @example
 * ```ts
 * import { type Operation, resource, run } from "@espalier/core";
 *
 * function useChannel(): Operation<MessageChannel> {
 *   return resource(function* (provide) {
 *     const channel = new MessageChannel();
 *     try {
 *       yield* provide(channel);
 *     } finally {
 *       channel.port1.close();
 *     }
 *   });
 * }
 *
 * await run(function* () {
 *   const { port1 } = yield* useChannel();
 * });
 * ```
 */
export function resource<T, R = never>(
  body: (provide: Provide<T>) => Operation<void, R>,
): Operation<T, Requirements<R>> {
  checkBody("make a resource of", body);
  return settingUp(body as ResourceBody) as Operation<T>;
}
