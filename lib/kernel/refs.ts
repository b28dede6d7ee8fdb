/**
 * The kernel's objects as code outside it sees them: some methods, and no field
 * that can be written. A service that is given one casts it back to its class.
 *
 * @module
 */
import type { Failures, Operation, Run } from "../base/mod.ts";
import type { WaitKind } from "./waiting/wait.ts";

/** Users' contexts are strings and the library's own state is under symbols, so the two cannot clash. */
export type Key = string | symbol;

/** The storage for one value. Lookups remember cells, so changing a value invalidates nothing. */
export interface Cell {
  readonly key: Key;
  value: unknown;
  /** While the value is still to be built: the operation that waits for it. */
  pending: Operation<unknown> | undefined;
}

/** One link in a chain of context values. */
export interface EnvironmentRef {
  readonly parent: EnvironmentRef | undefined;
  /** The nearest cell for `key`. */
  find(key: Key): Cell | undefined;
  /** The cell for `key` in this very link. */
  local(key: Key): Cell | undefined;
  /** All the cells in this very link. */
  cells(): Cell[];
  /** The link that a write of `key` goes to. */
  home(key: Key): EnvironmentRef;
  set(key: Key, value: unknown, pending?: Operation<unknown>): Cell;
  delete(key: Key): boolean;
  /** Fixes its values. From now on its frame writes to a new link. */
  seal(): void;
}

/** Cleanup that has been registered with a frame. */
export interface FinalizerRef {
  /** Unregisters the cleanup, unless it has begun. */
  cancel(): void;
}

/** A scope: a task's or a boundary's. */
export interface FrameRef {
  /** The context values in effect. To write one, use `ownEnv`. */
  readonly env: EnvironmentRef;
  readonly failures: Failures | undefined;
  ownEnv(): EnvironmentRef;
  /** Registers `start(a, b)` to run as the frame closes, after everything newer. */
  defer<A, B>(start: (a: A, b: B) => Run, a?: A, b?: B): FinalizerRef;
  /** Notes a failure, to be thrown when the frame has closed. */
  record(error: unknown, stamp?: number): void;
  /** Notes a failure, and stops the body. */
  crash(error: unknown, stamp?: number): void;
  /** Stops the body, in its turn among the ready tasks. */
  halt(): void;
  /** Whether the body has started, and has neither ended nor been told to stop. */
  isActive(): boolean;
  /** Whether the body must unwind now rather than go on. */
  isDue(): boolean;
  isClosed(): boolean;
  /** Whether the body was stopped before it had a result. */
  wasStopped(): boolean;
}

/** A scope that sits in its caller's `yield*` chain, and has closed by the time it ends. */
export interface BoundaryRef<T = unknown> extends FrameRef, Run<T> {
  return(value?: T): IteratorResult<unknown, T>;
  /** Sets what the caller gets, in place of the body's result. */
  setResult(value: T): void;
  /** Whether the body never ran, or was stopped by something other than a failure inside. */
  wasHalted(): boolean;
}

/** A task's outermost scope. */
export interface FiberRef extends FrameRef {
  /** Queues the fiber, if it has not started. */
  start(): void;
  /** Runs the fiber up to its first wait. */
  startNow(): void;
  /** Halts the fiber ahead of the ready tasks. */
  haltNow(): void;
  /** For its parent's finalizers: halts the fiber, and gives a run that ends when it has settled. */
  close(): Run;
  /** Whether it has children or finalizers, or a `Scope` through which it could get some. */
  ownsAnything(): boolean;
}

/** Whoever started a fiber: a task handle, a resource's caller, a group, a factory. */
export interface Owner<S = unknown> {
  /** Starts the fiber's body. */
  open(source: S): Run;
  /** Told when the body has ended, before its children close. `value` counts only if it neither failed nor was stopped. */
  bodyEnded?(fiber: FiberRef, value: unknown, source: S): void;
  /** Takes the fiber's outcome. Its failures are lost unless this passes them on. */
  settled(fiber: FiberRef, parent: FrameRef, source: S): void;
  /** Whether the parent's code is waiting for the fiber, as it would for a boundary. */
  blocksParent?(): boolean;
  /** Told when code inside the fiber leaves for a frame outside it. */
  left?(target: FrameRef): void;
  /** The function or operation that the task tree names the fiber after. By default, its source. */
  namesake?(source: S): unknown;
  /** If present, the failures of the fiber's child tasks go here and crash nothing. */
  readonly supervisor?: Supervisor | undefined;
}

/** Takes a task's failure. `escalate` makes it an unhandled rejection unless someone is watching the task. */
export type Supervisor = (error: unknown, escalate: () => void) => void;

/** Watches the scheduler from outside. Its methods must not throw, unless they say so. */
export interface Observer {
  /** The fiber has joined the tree, and has not run yet. */
  started?(fiber: FiberRef): void;
  /** The fiber is about to run. */
  stepping?(fiber: FiberRef): void;
  /** The fiber has run up to a wait, or to its end. */
  stepped?(fiber: FiberRef): void;
  /** The running fiber is at a wait that is over, or is entering a boundary: the places at which a loop is held. */
  passing?(fiber: FiberRef): void;
  /** The running fiber is performing an effect. This may throw, in place of the handler. */
  performing?(fiber: FiberRef, effect: string): void;
  /** The running fiber is about to add a listener for a host's event. This may throw, to refuse. */
  listening?(fiber: FiberRef, event: string): void;
  /** A semaphore is being made, by the running fiber if there is one. */
  making?(fiber: FiberRef, permits: object): void;
  /** The running fiber is about to take a permit. This may throw, to refuse. */
  borrowing?(fiber: FiberRef, permits: object): void;
  /** The running fiber is beginning an `external` wait for `subject`. This may give another kind to wait by, or throw to refuse. */
  diverting?(fiber: FiberRef, subject: unknown): WaitKind | undefined;
  /** Whether the kernel must not call `then` on a promise that no task will wait for. */
  claims?(promise: PromiseLike<unknown>): boolean;
  /** The fiber has finished closing, and is about to leave the tree. */
  settled?(fiber: FiberRef): void;
  /** No fiber is ready. Waking one from here carries the same burst on. */
  idle?(): void;
}
