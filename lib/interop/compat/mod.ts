/**
 * The API of Effection 4, with its signatures, on Espalier's kernel. Contexts are
 * not tracked by the compiler, and `call` opens no scope.
 *
 * @example
 * ```ts
 * import { createContext, run } from "@espalier/core/compat";
 *
 * const User = createContext<string>("user");
 *
 * await run(function* () {
 *   yield* User.set("ada");
 *   console.log(yield* User.expect());
 * });
 * ```
 *
 * @module
 */
export { createSignal, Err, main, Ok, unbox } from "../../../mod.ts";
export type {
  Api,
  Around,
  Callable,
  Channel,
  Effect,
  EventList,
  Future,
  Middleware,
  Operation,
  Provide,
  Queue,
  Resolve,
  Result,
  Signal,
  Stream,
  Subscription,
  Task,
  WithResolvers,
} from "../../../mod.ts";
export { createApi } from "./api.ts";
export { createContext, SignalQueueFactory } from "./context.ts";
export {
  all,
  allSettled,
  call,
  ensure,
  exit,
  race,
  sleep,
} from "./operations.ts";
export {
  action,
  lift,
  resource,
  scoped,
  suspend,
  until,
  useAbortSignal,
  using,
  withResolvers,
} from "./primitives.ts";
export { createScope, global, run, spawn, useScope } from "./scope.ts";
export {
  createChannel,
  createQueue,
  each,
  interval,
  on,
  once,
  stream,
  subscribe,
} from "./streams.ts";
export type { Context, Coroutine, Scope, Yielded } from "./types.ts";
