import { merge, type Operation, primitive, type Run } from "../base/mod.ts";
import {
  type Cell,
  crashWith,
  createChild,
  createDeferred,
  currentFrame,
  type Deferred,
  type EnvironmentRef,
  type FiberRef,
  type FrameRef,
  isShieldedWithin,
  type Key,
  leave,
  overlay,
  type Owner,
  type WaitRef,
} from "../kernel/mod.ts";
import { suspend } from "../operations/suspend.ts";
import { startJoin } from "../operations/with-resolvers.ts";
import { type Descriptor, FACTORY } from "./binding.ts";
import { findCycle, type Vertex } from "./graph.ts";
import { handling } from "./handler.ts";
import type { Wiring } from "./wiring.ts";

/** One binding from `from` or `lazy`, in one run of `provide`. It owns the fiber that builds and holds the value. */
export class Factory implements Owner<undefined>, Vertex<Factory> {
  readonly wiring: Wiring;
  readonly name: string;
  readonly operation: Operation<unknown>;
  readonly lazy: boolean;
  readonly rebuilds: boolean;
  readonly cell: Cell;
  /** The contexts as its code sees them. Made when it first starts. */
  view: EnvironmentRef | undefined = undefined;
  readonly dependents: Set<Factory> = new Set();
  readonly awaited: Factory[] = [];
  builtAt = Infinity;
  /** Resolves when it is built, and also when it never will be. Rejects if it fails, and is then replaced if it rebuilds. */
  ended: Deferred<void> = createDeferred();
  /** What `ended` was rejected with. */
  failure: { error: unknown } | undefined = undefined;
  /** Resolves when its dependents have closed. */
  readonly released: Deferred<void> = createDeferred();
  /** The wait of `provide` for it, while there is one. */
  builder: WaitRef<void, Factory> | undefined = undefined;
  fiber: FiberRef | undefined = undefined;
  /** Whether it was told to stop half built. What it throws from then on comes from its cleanup. */
  stopped = false;
  /** The frame for which it escaped while it was building. */
  escapedTo: FrameRef | undefined = undefined;

  constructor(wiring: Wiring, binding: Descriptor) {
    this.wiring = wiring;
    this.name = binding.key as string;
    this.operation = binding.source as Operation<unknown>;
    this.lazy = binding["~binding"] === "lazy";
    this.rebuilds = binding.options?.rebuild === true;
    this.cell = wiring.env.set(this.name, undefined, primitive(obtain, this));
  }

  isBuilt(): boolean {
    return this.builtAt !== Infinity;
  }

  start(): void {
    if (this.fiber) return;
    const { wiring } = this;
    this.view ??= overlay(wiring.env.parent, {
      local: (key) => this.read(key),
      cells: () => wiring.env.cells(),
    });
    this.fiber = createChild(wiring.frame, this.view, wiring.zone, this);
    wiring.opened(this);
    this.fiber.start();
  }

  /**
   * The bindings as this factory sees them: all but its own, for which the lookup
   * climbs on. Every lookup from the factory or its tasks passes through here at
   * least once, however late, and that is how its dependencies become known.
   */
  read(key: Key): Cell | undefined {
    const { wiring } = this;
    if (key === FACTORY) return { key, value: this, pending: undefined };
    if (key === this.name) return undefined;
    const dependents = wiring.factories.get(key)?.dependents;
    if (dependents && !dependents.has(this)) {
      dependents.add(this);
      if (this.released.isPending()) wiring.order = undefined;
    }
    return wiring.env.local(key);
  }

  /** The factory, of another `provide`, inside which this one's `provide` runs. */
  outer(): Factory | undefined {
    return factoryAt(this.wiring.env);
  }

  /**
   * For a context that the running code cannot find. A handler knows nothing of
   * who performs its effect, so it may ask for the very context of a factory that
   * does. It gets the value if that has been built.
   */
  cellForHandler(name: string): Cell | undefined {
    if (name !== this.name) return this.outer()?.cellForHandler(name);
    const effects = handling(currentFrame().env, this.view);
    if (effects.length === 0) return undefined;
    if (this.isBuilt()) return this.cell;
    const path = effects.map((effect) => `effect ${effect}`).join(" -> ");
    throw new Error(
      `Cannot build context ${name}: its factory and a handler wait for each other, in the cycle ${name} -> ${path} -> ${name}. Give the factory a handler that does without ${name}`,
    );
  }

  open(): Run {
    return live(this);
  }

  namesake(): unknown {
    return this;
  }

  /** It will never have a value, so those who wait for it leave too, even from cleanup. */
  left(target: FrameRef): void {
    if (!this.ended.isPending()) return;
    this.escapedTo = target;
    this.end();
  }

  settled(fiber: FiberRef, parent: FrameRef): void {
    const { ended } = this;
    this.wiring.open.delete(this);
    if (fiber.failures && ended.isPending() && this.released.isPending()) {
      const error = merge(fiber.failures);
      if (this.rebuilds && !this.stopped) {
        this.fiber = undefined;
        this.ended = createDeferred();
        return ended.reject(error);
      }
      // A lazy factory's failure is for those who asked, if any are still there.
      if (!this.lazy || !ended.isJoined()) crashWith(parent, fiber);
      this.failure = { error };
      ended.reject(error);
    } else {
      this.passFailuresUp();
    }
    this.end();
  }

  end(): void {
    this.ended.resolve();
    this.builder?.resolve();
  }

  passFailuresUp(): void {
    const { frame } = this.wiring;
    this.fiber!.failures?.forEach((stamp, error) => frame.crash(error, stamp));
  }
}

/** The innermost factory on whose behalf code at `env` runs. */
export function factoryAt(env: EnvironmentRef): Factory | undefined {
  return env.find(FACTORY)?.value as Factory | undefined;
}

/** The body of a factory's fiber. */
function* live(factory: Factory): Generator<unknown, void> {
  const { cell, released, wiring } = factory;
  cell.value = yield* factory.operation;
  cell.pending = undefined;
  factory.builtAt = wiring.built++;
  wiring.makeNewest(factory);
  factory.end();
  try {
    yield* suspend();
  } finally {
    // One of its tasks has crashed. The rest stays open for its dependents.
    if (released.isPending()) {
      factory.passFailuresUp();
      yield* primitive(startJoin<void>, released, "dependents");
    }
  }
}

/**
 * The key under which a scope may forbid its code to start the factories outside it,
 * as a durable step must. The value makes the error from the context's name.
 */
export const NO_BUILDING: unique symbol = /* @__PURE__ */ Symbol.for(
  "@espalier/core.noBuilding",
);

/** What reading a context does until its factory has built it. */
export function* obtain(factory: Factory): Generator<unknown, unknown> {
  const { wiring, ended, cell } = factory;
  const ban = currentFrame().env.find(NO_BUILDING);
  if (ban && ban !== wiring.env.find(NO_BUILDING)) {
    throw (ban.value as (name: string) => Error)(factory.name);
  }
  const asker = wiring.asker();
  // No cycle passes through a factory that nobody is waiting for.
  const cycle = asker?.ended.isJoined() && findCycle(asker, factory);
  if (cycle) {
    const path = cycle.map(({ name }) => name).join(" -> ");
    throw new Error(
      `Cannot build contexts that wait for each other: ${path}. Read one of them later, when it is used`,
    );
  }
  factory.start();
  asker?.awaited.push(factory);
  try {
    yield* primitive(startJoin<void>, ended, `factory(${factory.name})`);
  } finally {
    asker?.awaited.splice(asker.awaited.indexOf(factory), 1);
  }
  if (cell.pending === undefined) return cell.value;
  if (factory.escapedTo) return yield* leave(factory.escapedTo);
  // It was halted half built. The asker's turn is coming, unless it is cleanup.
  if (!isShieldedWithin(wiring.frame)) yield* suspend();
  throw new Error(
    `Cannot read context ${factory.name}: its provide() ended while it was being built, so read it before cleanup begins`,
  );
}
