import { ENDED, primitive, type Run } from "../base/mod.ts";
import {
  currentFrame,
  currentZone,
  type EnvironmentRef,
  type FiberRef,
  type FinalizerRef,
  type FrameRef,
  type Key,
  startWait,
  stopTogether,
  type WaitKind,
  waitKind,
  type Zone,
} from "../kernel/mod.ts";
import type { Descriptor } from "./binding.ts";
import { closingOrder } from "./closing-order.ts";
import { sortByAge, unwanted } from "./graph.ts";
import { Factory, factoryAt, obtain } from "./factory.ts";

/**
 * The factories of one run of `provide`. Each runs in a fiber under `frame`, and
 * stays there once it has its value, holding what it acquired.
 *
 * While any is open, the frame's newest child is `finalizer`. So the kernel asks
 * `closeOne` for the order.
 */
export class Wiring {
  readonly frame: FrameRef;
  /** Holds the bindings. */
  readonly env: EnvironmentRef;
  /** The async context around `provide`, which a lazy factory gets too, whoever asks. */
  readonly zone: Zone | undefined = currentZone();
  readonly factories: Map<Key, Factory> = new Map();
  /** The factories that have started and not closed. */
  readonly open: Set<Factory> = new Set();
  /** How many have been built. */
  built = 0;
  /** The rest of the closing order, until a new factory or a new dependency outdates it. */
  order: Iterator<Factory, undefined> | undefined = undefined;
  finalizer: FinalizerRef | undefined = undefined;
  /** From when the factories begin to close: the open ones, oldest first. */
  byAge: Factory[] | undefined = undefined;

  constructor(frame: FrameRef, env: EnvironmentRef) {
    this.frame = frame;
    this.env = env;
  }

  /** Binds a context to a factory, which is not started yet. */
  add(binding: Descriptor): void {
    this.factories.set(binding.key, new Factory(this, binding));
  }

  /** Builds all but the lazy ones, at the same time. */
  *build(): Generator<unknown, void> {
    const eager = [...this.factories.values()].filter(({ lazy }) => !lazy);
    for (const factory of eager) factory.start();
    for (const factory of eager) {
      if (factory.ended.isPending()) yield* primitive(startBuilding, factory);
      if (!factory.isBuilt()) yield* obtain(factory);
    }
  }

  opened(factory: Factory): void {
    this.open.add(factory);
    this.makeNewest(factory);
    this.renewFinalizer();
  }

  /** For a factory that has just started, or just been built. */
  makeNewest(factory: Factory): void {
    this.byAge?.push(factory);
    this.order = undefined;
  }

  renewFinalizer(): void {
    this.finalizer?.cancel();
    this.finalizer = this.frame.defer(closeOne, this);
  }

  /** The factory here on whose behalf the running code runs, if any. */
  asker(): Factory | undefined {
    let factory = factoryAt(currentFrame().env);
    while (factory && factory.wiring !== this) factory = factory.outer();
    return factory;
  }

  /** The factories that have started and have no value yet. */
  unbuilt(): Factory[] {
    return [...this.open].filter((factory) => !factory.isBuilt());
  }
}

/** Marks factories as stopped, and gives their fibers for `stopTogether`. */
function abandon(factories: Factory[]): FiberRef[] {
  return factories.map((factory) => {
    factory.stopped = true;
    return factory.fiber!;
  });
}

/** The wait of `provide` for one factory. If that is halted, all that are half built stop together. */
const building: WaitKind<void, Factory> = /* @__PURE__ */ waitKind({
  describe: ({ subject }) => `factory(${subject.name})`,
  members: ({ subject }) => abandon(subject.wiring.unbuilt()),
  begin(wait): void {
    wait.subject.builder = wait;
  },
  end({ subject }, delivered): void {
    subject.builder = undefined;
    if (!delivered) stopTogether(abandon(subject.wiring.unbuilt()));
  },
});

function startBuilding(factory: Factory): Run<void> {
  return startWait(building, factory);
}

function closeOne(wiring: Wiring): Run {
  if (!wiring.byAge) {
    stopTogether(abandon(unwanted(wiring.unbuilt())));
    wiring.byAge = sortByAge(wiring.open);
  }
  wiring.order ??= closingOrder(wiring.open, wiring.byAge);
  const factory = wiring.order.next().value;
  if (factory) {
    wiring.renewFinalizer();
    factory.released.resolve();
    return factory.fiber!.close();
  }
  // Whoever asked may have been halted just as a lazy factory failed.
  for (const { ended, failure } of wiring.factories.values()) {
    if (failure && !ended.isSeen()) wiring.frame.record(failure.error);
  }
  return ENDED;
}
