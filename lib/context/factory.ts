import { protectorsWithin } from "../kernel/blocking.ts";
import { type Cell, Environment, type Key } from "../kernel/environment.ts";
import {
  Answer,
  merge,
  type Operation,
  primitive,
  type Run,
} from "../base/mod.ts";
import { Fiber, firstStamp, type Owner } from "../kernel/fiber.ts";
import type { Finalizer, Frame } from "../kernel/frame.ts";
import { Outcome } from "../kernel/future.ts";
import { wake } from "../kernel/scheduler.ts";
import { leave } from "../kernel/leave.ts";
import { currentFiber, kernel } from "../kernel/state.ts";
import { PENDING, REJECTED, RESOLVED } from "../kernel/wait.ts";
import type { Zone } from "../kernel/zone.ts";
import { suspend } from "../operations/suspend.ts";
import { findCycle, nextToClose, type Vertex } from "./graph.ts";

/**
 * The factories of one run of `provide`. Each runs in a fiber under `frame`, and
 * stays there once it has its value, holding what it acquired.
 *
 * While any is open, the frame's newest child is `finalizer` or the factory that
 * is being closed. So the kernel asks `closeOne` for the order.
 */
export class Wiring {
  readonly frame: Frame;
  /** Holds the bindings. */
  readonly env: Environment;
  /** The async context around `provide`, which a lazy factory gets too, whoever asks. */
  readonly zone: Zone | undefined;
  readonly factories: Map<Key, Factory> = new Map();
  /** The factories that have started and not closed. */
  readonly open: Set<Factory> = new Set();
  finalizer: Finalizer | undefined = undefined;

  constructor(frame: Frame, env: Environment) {
    this.frame = frame;
    this.env = env;
    this.zone = frame.fiber.zone;
  }

  /** Binds `name` to a factory, which is not started yet. */
  add(name: string, operation: Operation<unknown>, lazy: boolean): void {
    this.factories.set(name, new Factory(this, name, operation, lazy));
  }

  /** Builds all but the lazy ones, at the same time. */
  *build(): Generator<unknown, void> {
    const eager = [...this.factories.values()].filter(({ lazy }) => !lazy);
    for (const factory of eager) factory.start();
    for (const factory of eager) yield* obtain(factory);
  }

  renewFinalizer(): void {
    if (this.finalizer) this.frame.unlink(this.finalizer);
    this.finalizer = this.frame.defer(primitive(closeOne, this));
  }

  /** The factory here on whose behalf the running code runs, if any. */
  asker(): Factory | undefined {
    let env: Environment | undefined = currentFiber().frame.env;
    for (; env && env !== this.env; env = env.parent) {
      const { factory } = env as Partial<View>;
      if (factory?.wiring === this) return factory;
    }
  }
}

/**
 * The bindings as one factory sees them: all but its own, for which the lookup
 * climbs on. Every lookup from the factory or its tasks passes through here at
 * least once, however late, and that is how its dependencies become known.
 */
class View extends Environment {
  readonly factory: Factory;

  constructor(factory: Factory) {
    const { env, frame } = factory.wiring;
    super(env.parent, frame);
    this.frame = undefined;
    this.first = env.first;
    this.others = env.others;
    this.factory = factory;
  }

  override local(key: Key): Cell | undefined {
    const { factory } = this;
    if (key === factory.name) return undefined;
    const dependency = factory.wiring.factories.get(key);
    dependency?.dependents.add(factory);
    return super.local(key);
  }
}

class Factory implements Owner, Vertex<Factory> {
  readonly wiring: Wiring;
  readonly name: string;
  readonly operation: Operation<unknown>;
  readonly lazy: boolean;
  readonly cell: Cell;
  readonly dependents: Set<Factory> = new Set();
  readonly awaited: Factory[] = [];
  builtAt = Infinity;
  /** Resolves when it is built, and also when it never will be. Rejects if it fails. */
  readonly ended: Outcome<void> = new Outcome();
  /** Resolves when its dependents have closed. */
  readonly released: Outcome<void> = new Outcome();
  fiber: Fiber | undefined = undefined;
  /** The frame for which it escaped while it was building. */
  escapedTo: Frame | undefined = undefined;

  constructor(
    wiring: Wiring,
    name: string,
    operation: Operation<unknown>,
    lazy: boolean,
  ) {
    this.wiring = wiring;
    this.name = name;
    this.operation = operation;
    this.lazy = lazy;
    this.cell = wiring.env.set(name, undefined, primitive(obtain, this));
  }

  start(): void {
    if (this.fiber) return;
    const { wiring } = this;
    const { frame } = wiring;
    const view = new View(this);
    this.fiber = new Fiber(frame, view, wiring.zone, this, live, this);
    wiring.open.add(this);
    wiring.renewFinalizer();
    wake(this.fiber);
  }

  /** Sends those who wait for it after an escape that it made. */
  escaped(target: Frame): void {
    if (this.ended.state !== PENDING) return;
    this.escapedTo = target;
    this.ended.settle(RESOLVED, undefined);
  }

  settled(fiber: Fiber, parent: Frame): void {
    const { ended } = this;
    this.wiring.open.delete(this);
    if (fiber.failures && ended.state === PENDING && !isReleased(this)) {
      const error = merge(fiber.failures);
      // A lazy factory's failure is for those who asked, if any are still there.
      if (!this.lazy || !ended.watchers?.first) {
        parent.crash(error, firstStamp(fiber));
      }
      ended.settle(REJECTED, error);
    } else {
      passFailuresUp(fiber);
      ended.settle(RESOLVED, undefined);
    }
  }
}

function isReleased(factory: Factory): boolean {
  return factory.released.state !== PENDING;
}

function passFailuresUp({ failures, parent }: Fiber): void {
  failures?.forEach((stamp, error) => parent!.crash(error, stamp));
}

/** The body of a factory's fiber. */
function* live(factory: Factory): Generator<unknown, void> {
  const { cell } = factory;
  cell.value = yield* factory.operation;
  cell.pending = undefined;
  factory.builtAt = ++kernel.stamp;
  factory.ended.settle(RESOLVED, undefined);
  try {
    yield* suspend();
  } finally {
    // One of its tasks has crashed. The rest stays open for its dependents.
    if (!isReleased(factory)) {
      passFailuresUp(factory.fiber!);
      yield* factory.released;
    }
  }
}

/** What reading a context does until its factory has built it. */
function* obtain(factory: Factory): Generator<unknown, unknown> {
  const { wiring, ended, cell } = factory;
  const asker = wiring.asker();
  const cycle = asker && findCycle(asker, factory);
  if (cycle) {
    const path = cycle.map(({ name }) => name).join(" -> ");
    throw new Error(
      `Cannot build contexts that wait for each other: ${path}. Read one of them later, when it is used`,
    );
  }
  factory.start();
  asker?.awaited.push(factory);
  try {
    yield* ended;
  } finally {
    asker?.awaited.splice(asker.awaited.indexOf(factory), 1);
  }
  if (cell.pending === undefined) return cell.value;
  if (factory.escapedTo) return yield* escapeTo(factory.escapedTo);
  // It was halted half built. The asker's turn is coming, unless it is cleanup.
  if (!protectorsWithin(currentFiber(), wiring.frame)?.length) yield* suspend();
  throw new Error(
    `Cannot read context ${factory.name}: its provide() ended while it was being built, so read it before cleanup begins`,
  );
}

function closeOne(wiring: Wiring): Run<void> {
  const { frame } = wiring;
  const factory = nextToClose(wiring.open);
  if (factory) {
    wiring.renewFinalizer();
    frame.unlink(factory.fiber!);
    frame.link(factory.fiber!);
    factory.released.settle(RESOLVED, undefined);
  } else {
    // Whoever asked may have been halted just as a lazy factory failed.
    for (const { ended } of wiring.factories.values()) {
      if (ended.state === REJECTED && !ended.seen) frame.record(ended.value);
    }
  }
  return new Answer(undefined);
}

/**
 * Ends `target` and never resumes. A factory that is left this way will never
 * have a value, so those who wait for it leave too, even from cleanup.
 */
export function escapeTo(target: Frame): Generator<unknown, never> {
  let frame: Frame | undefined = currentFiber().frame;
  for (; frame && frame !== target; frame = frame.parent) {
    if (frame !== frame.fiber) continue;
    (frame.fiber.owner as Partial<Factory>).escaped?.(target);
  }
  return leave(target);
}
