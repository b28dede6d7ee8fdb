/**
 * Runs operations from React components, for as long as they are mounted.
 *
 * @example
 * ```ts
 * import { sleep } from "@espalier/core";
 * import { useOperation } from "@espalier/core/react";
 *
 * export function Slowly({ text }: { text: string }) {
 *   const { status } = useOperation(() => sleep(500), [text]);
 *   return status === "pending" ? "…" : text;
 * }
 * ```
 *
 * @module
 */
export {
  createReactScope,
  ScopeProvider,
  useOperation,
  useSuspenseOperation,
} from "./api.ts";
export type { OperationState, ProviderProps, ReactScope } from "./types.ts";
