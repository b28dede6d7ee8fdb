import type { Effect } from "../base/mod.ts";
import type { Bound } from "./contexts/current.ts";
import type { Stranded } from "./extensions/overflow.ts";
import type { Pauses } from "./extensions/pause.ts";
import type { Ranking } from "./extensions/priority.ts";
import type { Observers } from "./inspection/observers.ts";
import { Deque } from "./scheduler/deque.ts";
import type { Burst } from "./scheduler/loops.ts";
import type { ReadyQueue } from "./scheduler/queue.ts";
import type { Fiber } from "./tree/fiber.ts";
import type { Frame } from "./tree/frame.ts";

/** The state that installed copies must share. */
export interface Kernel {
  /** The version of the copy that was loaded first. */
  readonly version: string;
  /** What every wait returns from `next()`, up through each `yield*`. */
  readonly parked: IteratorYieldResult<Effect>;
  root: Fiber | undefined;
  /** The fiber whose code is running. */
  current: Fiber | undefined;
  readonly queue: ReadyQueue;
  readonly burst: Burst;
  /** The last stamp given to a failure or a halt, which puts them in order. */
  stamp: number;
  /** Changes whenever a remembered context lookup may have gone stale. */
  contextVersion: number;
  readonly bound: Bound;

  // The seams, at which the files in extensions/ and inspection/ attach.

  /** Takes over a frame whose body has yielded something other than a wait. */
  performEffect: ((frame: Frame, yielded: unknown) => void) | undefined;
  /** Exists while a scope is paused. */
  pauses: Pauses | undefined;
  /** Exists once a priority or a seeded order has been used. */
  ranking: Ranking | undefined;
  readonly stranded: Stranded;
  /** Exists while somebody is watching. */
  observers: Observers | undefined;
}

/** A test keeps this equal to the package's. */
export const VERSION = "0.2.0";

/**
 * Copies of the package share a kernel if they agree on this key. Raise its number
 * in any release that changes the fields or methods of a kernel object.
 */
const KEY = Symbol.for("@espalier/core#3");

/** The error for a wait that something other than this kernel is driving. */
function strayError(): Error {
  for (const key of Object.getOwnPropertySymbols(globalThis)) {
    // Version 0.1.0 has its version in the key, and not in the kernel.
    const match = /^@espalier\/core[#@](.*)/.exec(key.description ?? "");
    const other: Kernel | undefined = match && Reflect.get(globalThis, key);
    if (other?.current && other !== kernel) {
      return new Error(
        `Cannot run an operation of @espalier/core ${VERSION} in a task of ${
          other.version ?? match![1]
        }: deduplicate the package, as with npm dedupe`,
      );
    }
  }
  return new Error(
    "Cannot run an operation outside a task: start it with run() or main(), or under Effection wrap it in toEffection()",
  );
}

function createKernel(): Kernel {
  // Sealed, because Jest deletes the properties of whatever a test leaves on the global object.
  const created: Kernel = Object.seal({
    version: VERSION,
    parked: {
      value: {
        description: "wait",
        // This kernel never enters it, so the caller is another runtime.
        enter(): never {
          created.current?.cancelWait();
          throw strayError();
        },
      },
      done: false,
    },
    root: undefined,
    current: undefined,
    queue: { ready: new Deque(), yielded: new Deque(), epoch: 1 },
    burst: { depth: 0, id: 0, held: 0, laps: 0, charged: -1 },
    stamp: 0,
    contextVersion: 0,
    bound: { env: undefined, fiber: undefined, storage: undefined },
    performEffect: undefined,
    pauses: undefined,
    ranking: undefined,
    stranded: { fibers: [], error: undefined },
    observers: undefined,
  });
  // Where the global object is frozen this fails quietly, and copies stay apart.
  Reflect.defineProperty(globalThis, KEY, { value: created });
  return created;
}

/**
 * Shared by every installed copy that has the same key. Kernel objects from one
 * copy therefore reach the code of another: give them no `#private` members, and
 * use `instanceof` only where a miss does no harm.
 */
export const kernel: Kernel = Reflect.get(globalThis, KEY) ?? createKernel();

export const PARKED: IteratorYieldResult<Effect> = kernel.parked;

// With `value` first, here and elsewhere, a result has the shape of a generator's.
export const DONE: IteratorReturnResult<undefined> = {
  value: undefined,
  done: true,
};

/** The running fiber, for a primitive that is being iterated. */
export function currentFiber(): Fiber {
  const fiber = kernel.current;
  if (fiber === undefined) throw strayError();
  return fiber;
}

/** Whether a yielded value is the one by which a task parks. */
export function isParked(yielded: unknown): boolean {
  return yielded === PARKED.value;
}

/** Tells the observers, if there are any, what the running fiber is doing. */
export function announce(
  event: "passing" | "performing" | "listening" | "making" | "borrowing",
  subject?: string | object,
): void {
  kernel.observers?.tell(event, kernel.current!, subject as never);
}
