/**
 * The kernel's one door. Code outside this folder imports nothing else of it, and
 * sees its objects only as the interfaces in refs.ts.
 *
 * @module
 */
export type * from "./refs.ts";
export { announce, isParked, VERSION } from "./state.ts";

// Waiting
export { Place } from "./status.ts";
export { neverSlow } from "./scheduler/loops.ts";
export { batch, mayGoOn, nobodyToGiveWayTo } from "./scheduler/scheduler.ts";
export { afterTurn } from "./scheduler/turn.ts";
export { batchCallback } from "./waiting/callback.ts";
export { CLOCK, type Clock, currentClock, hostClock } from "./waiting/clock.ts";
export { createDeferred, type Deferred } from "./waiting/future.ts";
export {
  awaitPromise,
  listen,
  type PromiseListener,
} from "./waiting/promise.ts";
export { suspension } from "./waiting/suspension.ts";
export {
  startWait,
  type WaitKind,
  waitKind,
  type WaitRef,
} from "./waiting/wait.ts";

// Scopes
export { haltBecause, reasonForEnding } from "./extensions/cause.ts";
export { isShieldedWithin, leave } from "./extensions/leave.ts";
export { openScope, supervisorOf } from "./tasks/owned-scope.ts";
export { rootFrame } from "./tasks/root.ts";
export { handleOf, isScope, scopeOf, type ScopeRef } from "./tasks/scope.ts";
export {
  ONE_WAIT,
  openSideScope,
  type SideScopeRef,
} from "./tasks/side-scope.ts";
export { boundary, MAY_GIVE_UP } from "./tree/boundary.ts";
export { shielded } from "./tree/shield.ts";

// Tasks
export { priorityOf, shuffleOrder } from "./extensions/priority.ts";
export { createChild } from "./tasks/child.ts";
export { disregard, startGroup } from "./tasks/group.ts";
export { type PoolWork, runPool } from "./tasks/pool.ts";
export { createGuest, type GuestOwner, type GuestRef } from "./tasks/guest.ts";
export { type ResourceBody, startResource } from "./tasks/resource.ts";
export { quickToAwait } from "./tasks/succeeded.ts";
export { runTask, spawnTask } from "./tasks/task.ts";
export { rememberTeardown } from "./tasks/teardown.ts";
export { stopTogether } from "./tasks/together.ts";
export { crashWith } from "./tree/fiber.ts";

// Contexts and zones
export {
  ambientEnvironment,
  currentFrame,
  outsideTask,
} from "./contexts/current.ts";
export { fallback, type Readable, readNow } from "./contexts/environment.ts";
export { fixValue, withLayer } from "./contexts/layer.ts";
export { type CellSource, overlay } from "./contexts/overlay.ts";
export { captureZone, type Zone } from "./scheduler/zone.ts";
export { currentZone, zonedBoundary } from "./tree/zoned.ts";

// Diagnostics
export { countBlockedBoundaries } from "./inspection/blocked.ts";
export { traced } from "./extensions/trail.ts";
export * as inspection from "./inspection/mod.ts";
