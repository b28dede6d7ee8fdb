export { useAbortSignal } from "./abort-signal.ts";
export { action } from "./action.ts";
export { allSettled } from "./all-settled.ts";
export {
  call,
  type Called,
  type CallNeeds,
  type Returning,
  scoped,
} from "./call.ts";
export { all, race } from "./combine.ts";
export { ensure } from "./ensure.ts";
export { lift } from "./lift.ts";
export { createQueue, type Queue, type Subscription } from "./queue.ts";
export { type Provide, resource } from "./resource.ts";
export { Err, Ok, unbox } from "./result.ts";
export { run } from "./run.ts";
export { createScope, global, type OwnedScope, useScope } from "./scope.ts";
export { acquire, shield } from "./shield.ts";
export type { Api, Around, Callable, Middleware } from "./signatures.ts";
export { spawn } from "./spawn.ts";
export { suspend } from "./suspend.ts";
export { now, sleep } from "./time.ts";
export { until } from "./until.ts";
export { using } from "./using.ts";
export { type WithResolvers, withResolvers } from "./with-resolvers.ts";
