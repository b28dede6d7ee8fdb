/** The pieces that statements are made of. Each tells the model what the kernel did with it. */
import {
  causes,
  createContext,
  type Operation,
  type Scope,
  type Task,
  useScope,
} from "@espalier/core";
import { kernel } from "../../lib/kernel/state.ts";
import { type Flow, Region, type World } from "./model.ts";

export type Code = (flow: Flow) => Operation<unknown>;

export const Value = createContext("value", 0);

export const ALWAYS = () => true;
const NEVER = () => false;

/** Runs something that may wait, and checks how it ends. */
export function* watch<T>(flow: Flow, operation: Operation<T>): Operation<T> {
  let halted = true;
  try {
    const value = yield* operation;
    halted = false;
    return value;
  } catch (error) {
    halted = false;
    throw error;
  } finally {
    flow.world.trace?.push(halted ? "halted" : "resumed");
    if (halted) flow.halted();
    else flow.resumed();
  }
}

/** Runs a wait that a halt ends at once. */
export function* wait<T>(
  flow: Flow,
  operation: Operation<T>,
  mayLast = NEVER,
): Operation<T> {
  const pending = { flow, mayLast };
  flow.world.waits.add(pending);
  try {
    return yield* watch(flow, operation);
  } finally {
    flow.world.waits.delete(pending);
  }
}

/** Runs an operation that must have closed `regions` when it ends, however it ends. */
export function* enclose<T>(
  flow: Flow,
  regions: Region[],
  operation: Operation<T>,
): Operation<T> {
  try {
    return yield* watch(flow, operation);
  } finally {
    for (const region of regions) flow.world.close(region);
  }
}

/** The body of a task, boundary or finalizer. Its result is its region. */
export function* body(flow: Flow, code: Code): Operation<Region> {
  const { world, region } = flow;
  if (region.closed || region.parent?.closed) {
    world.broke("work started in a closed scope");
  }
  if (!flow.inline) world.tasks.set(kernel.current, region);
  region.started = true;
  region.flow = flow;
  region.scope = yield* useScope();
  world.regions.push(region);
  flow.resumed();
  try {
    yield* code(flow);
    region.completed = true;
    if (region.parent?.races) region.parent.mayStop = true;
    return region;
  } catch (error) {
    region.thrown = causes(error);
    throw error;
  } finally {
    region.bodyEnded = true;
  }
}

/** `try { first } finally { second }`. */
export function* guard(flow: Flow, first: Code, second: Code): Operation<void> {
  const { world } = flow;
  const held = world.acquire("a finally block");
  let halted = true;
  let thrown: [unknown] | undefined;
  try {
    yield* first(flow);
    halted = false;
  } catch (error) {
    halted = false;
    thrown = [error];
    throw error;
  } finally {
    world.release(held);
    try {
      yield* second(halted ? flow.cleanup() : flow);
      thrown = undefined;
    } finally {
      // The language drops an error whose `finally` does not reach its end.
      if (thrown) world.report(thrown[0]);
    }
  }
}

/** A promise that the virtual clock resolves. */
export function later<T>(world: World, delay: number, fn: () => T): Promise<T> {
  return new Promise((resolve, reject) =>
    world.clock.setTimer(() => {
      world.needsTicks = true;
      try {
        resolve(fn());
      } catch (error) {
        reject(error);
      }
    }, delay)
  );
}

/** Registers a finalizer in the model, and returns it as a plain, async or generator function. */
export function finalizer(
  creator: Flow,
  variant: number,
  code: Code,
): () => unknown {
  const { world } = creator;
  const flow = creator.boundary();
  const { region } = flow;
  const held = world.acquire("a finalizer");
  flow.protected = flow.bounded = region.isFinalizer = true;
  creator.region.add(region);
  const finish = () => {
    region.bodyEnded = true;
    if (variant >= 8) throw world.failure(variant);
  };
  return () => {
    world.release(held);
    if (!creator.region.isTurnOf(region)) {
      world.broke("a finalizer ran out of turn");
    }
    if (variant % 4 === 2) return finish();
    return variant % 4 === 3 ? later(world, 1, finish) : body(flow, code);
  };
}

/** A new task in `parent`, which crashes it by failing. */
export function child(creator: Flow, parent: Region): Flow {
  const flow = creator.fork(parent);
  flow.bounded = false;
  flow.region.crashesParent = true;
  return flow;
}

/** Starts a task from outside its scope, if that is still open. */
export function runIn(parent: Region, code: Code): void {
  if (hasClosed(parent.scope!)) return;
  const flow = child(parent.flow!, parent);
  adopt(flow, parent.scope!.run(() => body(flow, code)));
}

export function adopt({ world, region }: Flow, task: Task<unknown>): void {
  region.task = task;
  // It may be halted before it has run, and so before `body` can say who it is.
  world.tasks.set(Reflect.get(task, "fiber"), region);
}

export function hasClosed(scope: Scope): boolean {
  return Reflect.get(scope, "frame").isClosed();
}

/** Opens a scope that has tasks and no body. */
export function* bare(flow: Flow, open: Operation<Scope>): Operation<Region> {
  // It takes its place first, because a fault can land while it opens.
  const region = new Region(flow.region, flow.region.exit);
  const scope = region.scope = yield* open;
  region.bodiless = region.started = region.crashesParent = true;
  region.flow = flow;
  flow.world.tasks.set(Reflect.get(scope, "frame"), region);
  flow.world.regions.push(region);
  return region;
}

/** The scope that `all` and the like open for their members. */
export function group(caller: Flow): Region {
  const region = new Region(undefined, caller.region.exit);
  region.bodiless = true;
  region.caller = caller;
  return region;
}

export function halt(world: World, region: Region): Operation<void> {
  // A teardown error goes to whoever is watching the halt, or else a little later to the parent.
  world.needsTicks = true;
  region.crashesParent = false;
  region.stop();
  region.beforeHalt ??= region.thrown;
  return checkHalt(world, region, region.task!.halt());
}

function* checkHalt(
  world: World,
  region: Region,
  halted: Operation<void>,
): Operation<void> {
  try {
    yield* halted;
  } catch (error) {
    const old = (cause: unknown) => region.beforeHalt!.includes(cause);
    if (!world.relayed && causes(error).some(old)) {
      world.broke("halt() failed with an error that was not the teardown's");
    }
    world.relayed = true;
    throw error;
  }
}

/** The scopes around `flow`, innermost first. */
export function around(flow: Flow): Region[] {
  const regions = new Set<Region>();
  for (let at: Flow | undefined = flow; at; at = at.creator) {
    regions.add(at.region);
  }
  return [...regions];
}

export function pick<T>(items: T[], variant: number): T | undefined {
  return items[variant % items.length];
}
