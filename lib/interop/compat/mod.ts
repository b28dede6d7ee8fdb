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
export {
  action,
  createChannel,
  createQueue,
  createSignal,
  each,
  Err,
  lift,
  main,
  Ok,
  on,
  once,
  resource,
  scoped,
  stream,
  subscribe,
  suspend,
  unbox,
  until,
  useAbortSignal,
  using,
  withResolvers,
} from "../../../mod.ts";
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
  interval,
  race,
  sleep,
} from "./operations.ts";
export { createScope, global, run, spawn, useScope } from "./scope.ts";
export type { Context, Coroutine, Scope, Yielded } from "./types.ts";
