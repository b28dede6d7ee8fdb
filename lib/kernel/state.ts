import type { Environment } from "./environment.ts";
import type { Fiber } from "./fiber.ts";
import type { Frame } from "./frame.ts";
import type { Effect } from "../base/mod.ts";
import type { Zone } from "./zone.ts";

/** Fibers linked through `before` and `after`. */
export interface FiberList {
  first: Fiber | undefined;
  last: Fiber | undefined;
}

/** Watches the scheduler from outside. Its methods must not throw. */
export interface Observer {
  /** The fiber has joined the tree, and has not run yet. */
  started?(fiber: Fiber): void;
  /** The fiber has run up to a wait, or to its end. */
  stepped?(fiber: Fiber): void;
  /** The fiber has finished closing, and is about to leave the tree. */
  settled?(fiber: Fiber): void;
  /** No fiber is ready. Waking one from here carries the same drain on. */
  idle?(): void;
}

/** Keeps the fibers of paused scopes from running. See pause.ts. */
export interface Gate {
  readonly paused: Set<Frame>;
  holds(fiber: Fiber): boolean;
  release(frame: Frame): void;
}

/** The state that installed copies must share. */
export interface Kernel {
  /** The fiber whose code is running. */
  current: Fiber | undefined;
  /** Steps, drains and batches on the native stack. At 0, waking a fiber runs it. */
  nesting: number;
  /** The fibers that can run, in order. */
  readonly ready: FiberList;
  /** The fibers that gave way, and run when `ready` is empty. */
  readonly passing: FiberList;
  /** A ready fiber that runs before any other, as the continuation of the last. */
  successor: Fiber | undefined;
  /** A fiber that counts as parked, but is on the native stack stepping others. See shortcuts.ts. */
  lender: Fiber | undefined;
  /** Set while fibers that are as good as ready have not been made yet. See `startInOrder`. */
  reserved: boolean;
  /** Fibers whose steps a stack overflow cut short, linked through `after`. While there are any, no step nests. */
  stranded: Fiber | undefined;
  /** What stranded them. */
  overflow: unknown;
  /** How long `passing` has waited, in weighted steps. */
  patience: number;
  /** Changes whenever a fiber that may be an ancestor of a ready one becomes ready. */
  epoch: number;
  /** Consecutive steps in which an ancestor went ahead of the first in line. */
  overtakes: number;
  /** Waits that the current fiber has got through without giving way. */
  streak: number;
  /** Set when the event loop is owed a turn. Nothing is taken from `ready` until it has had one. */
  overdue: boolean;
  /** The zone known to be in effect on the native stack. */
  zone: Zone | undefined;
  /** Changes whenever a remembered context lookup may have gone stale. */
  contextVersion: number;
  /** What `scope.bind` put in effect. It counts only while `fiber` is the current one. */
  bound: { env: Environment; fiber: Fiber | undefined } | undefined;
  /** The last stamp given to a failure or a halt, which puts them in order. */
  stamp: number;
  root: Fiber | undefined;
  /** `undefined`, rather than empty, when nobody is watching. */
  observers: readonly Observer[] | undefined;
  gate: Gate | undefined;
  /** Set while the generator prototype is replaced. See unwind.ts. */
  intercepting: boolean;
  /** What every wait returns from `next()`, up through each `yield*`. */
  readonly parked: IteratorYieldResult<Effect>;
}

/** Copies of the package share a kernel if they agree on this. A test keeps it equal to the package's. */
export const VERSION = "0.1.0";

const KEY = Symbol.for(`@espalier/core@${VERSION}`);

/** The error for a wait that something other than this kernel is driving. */
function outsideTask(): Error {
  return new Error(
    "Cannot run an operation outside a task: start it with run() or main(), or under Effection wrap it in toEffection()",
  );
}

function createKernel(): Kernel {
  const created: Kernel = {
    current: undefined,
    nesting: 0,
    ready: { first: undefined, last: undefined },
    passing: { first: undefined, last: undefined },
    successor: undefined,
    reserved: false,
    stranded: undefined,
    lender: undefined,
    overflow: undefined,
    patience: 0,
    epoch: 1,
    overtakes: 0,
    streak: 0,
    overdue: false,
    zone: undefined,
    contextVersion: 0,
    bound: undefined,
    stamp: 0,
    root: undefined,
    observers: undefined,
    gate: undefined,
    intercepting: false,
    parked: {
      done: false,
      value: {
        description: "wait",
        // This kernel never enters it, so the caller is another runtime.
        enter(): never {
          created.current?.cancelWait();
          throw outsideTask();
        },
      },
    },
  };
  // Where the global object is frozen this fails quietly, and copies stay apart.
  Reflect.defineProperty(globalThis, KEY, { value: created });
  return created;
}

/**
 * Shared by every installed copy of this version. Kernel objects from one copy
 * therefore reach the code of another: never test them with `instanceof`, and
 * give them no `#private` members.
 */
export const kernel: Kernel = Reflect.get(globalThis, KEY) ?? createKernel();

export const PARKED: IteratorYieldResult<Effect> = kernel.parked;

export const DONE: IteratorReturnResult<undefined> = {
  done: true,
  value: undefined,
};

/** The running fiber, for a primitive that is being iterated. */
export function currentFiber(): Fiber {
  const fiber = kernel.current;
  if (fiber === undefined) throw outsideTask();
  return fiber;
}
