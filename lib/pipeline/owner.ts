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
 */
export class Owner {
  readonly scope: Scope;
  readonly setup: Setup | undefined;
  readonly failures: Set<unknown> = new Set();
  readonly cleanups: (() => void)[] = [];
  /** Set before the first job is halted. From then on nothing is read. */
  stopped = false;
  readonly #parent: Owner | undefined;

  constructor(scope: Scope, parent?: Owner, setup?: Setup) {
    this.scope = scope;
    this.#parent = parent;
    this.setup = setup;
  }

  /** Whether this owner or any above it has stopped. */
  isClosing(): boolean {
    return this.stopped || this.#parent?.isClosing() === true;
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
  try {
    return yield* body(owner);
  } catch (error) {
    owner.hold(error);
    throw error;
  } finally {
    owner.stopped = true;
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
