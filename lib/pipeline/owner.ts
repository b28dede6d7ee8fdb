import { type Operation, type Scope, suppress } from "../base/mod.ts";
import { ensure, scoped, useScope } from "../operations/mod.ts";
import type { Wake } from "./reader.ts";

/** Counts the sources that are still subscribing, so that `yield* pipeline` can wait for them. */
export interface Setup {
  unfinished: number;
  readonly wake: Wake;
}

/**
 * The scope of some stages, in which their jobs run.
 *
 * A stage that fails does not crash the scope, since earlier items come first.
 * The failure is held, and is thrown when the scope closes, whether or not the
 * consumer read that far.
 *
 * A scope closes its tasks one at a time, and the rest work on meanwhile. So
 * `stop` first halts every callback and every read at once. Sources close in
 * their turn, since a callback's cleanup may still need them.
 */
export class Owner {
  readonly scope: Scope;
  readonly setup: Setup | undefined;
  readonly failures: Set<unknown> = new Set();
  readonly cleanups: (() => void)[] = [];
  /** What `stop` stops: work under way, and the owners below this owner. */
  readonly active: Set<{ stop(): void }> = new Set();
  /** Once it is set, nothing more is read. */
  stopped: boolean;

  constructor(scope: Scope, parent?: Owner, setup?: Setup) {
    this.scope = scope;
    this.stopped = parent?.stopped ?? false;
    this.setup = setup;
  }

  stop(): void {
    if (this.stopped) return;
    this.stopped = true;
    for (const work of [...this.active].reverse()) work.stop();
  }

  hold(error: unknown): void {
    this.failures.add(error);
  }

  /** Calls `cleanup` once every job has closed. */
  defer(cleanup: () => void): void {
    this.cleanups.push(cleanup);
  }

  /** Notes that a source is subscribing, until the returned function is first called. */
  beginSetup(): () => void {
    let { setup } = this;
    const finish = (): void => {
      const counted = setup;
      setup = undefined;
      if (counted && --counted.unfinished === 0) counted.wake();
    };
    if (setup) {
      setup.unfinished++;
      this.defer(finish);
    }
    return finish;
  }
}

/** Runs `body` as a boundary, with an owner for the stages that it opens. */
export function withOwner<T>(
  body: (owner: Owner) => Operation<T>,
  parent?: Owner,
  setup?: Setup,
): Operation<T> {
  return scoped(() => own(body, parent, setup));
}

function* own<T>(
  body: (owner: Owner) => Operation<T>,
  parent: Owner | undefined,
  setup: Setup | undefined,
): Operation<T> {
  const owner = new Owner(yield* useScope(), parent, setup);
  yield* ensure(() => cleanUp(owner));
  parent?.active.add(owner);
  try {
    return yield* body(owner);
  } catch (error) {
    owner.hold(error);
    throw error;
  } finally {
    parent?.active.delete(owner);
    owner.stop();
    throwFailures(owner);
  }
}

function cleanUp(owner: Owner): void {
  for (const cleanup of owner.cleanups.reverse()) {
    try {
      cleanup();
    } catch (error) {
      owner.hold(error);
    }
  }
  throwFailures(owner);
}

function throwFailures({ failures }: Owner): void {
  if (failures.size === 0) return;
  const errors = [...failures];
  failures.clear();
  throw errors.reduce((earlier, later) => suppress(later, earlier));
}
