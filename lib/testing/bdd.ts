import type { SetBy } from "../context/requirements.ts";
import {
  checkBody,
  checkFunction,
  isThenable,
  type Operation,
  primitive,
  refusal,
  type Satisfied,
} from "../base/mod.ts";
import { type FrameRef, runTask } from "../kernel/mod.ts";
import { type Declaration, type Dialect, dialectOf } from "./dialect.ts";
import { checkOptions, type TestOptions } from "./options.ts";
import { checkRunner, type Runner, suiteHooks } from "./runner.ts";
import { startTest } from "./start-test.ts";
import { Stragglers } from "./stragglers.ts";
import { type Body, Suite } from "./suite.ts";

/**
 * How `bdd` runs its tests. The options of `runTest` need `clock: "virtual"`.
 *
 * @example
 * ```ts
 * import type { BddOptions } from "@espalier/core/testing";
 *
 * const options: BddOptions = { clock: "virtual", maxHold: 50 };
 * ```
 */
export interface BddOptions extends TestOptions {
  /**
   * With `"virtual"`, each test runs with its `beforeEach` and `afterEach`
   * hooks as under `runTest`.
   *
   * @default {"real"}
   */
  clock?: "real" | "virtual";
}

/**
 * Declares a test whose body may require `Held`. `options`, such as `timeout`, go to the runner.
 *
 * @example
 * ```ts
 * import { sleep } from "@espalier/core";
 * import type { DeclareTest } from "@espalier/core/testing";
 *
 * const shared = (it: DeclareTest<never>) => it("waits", () => sleep(1));
 * ```
 */
export interface DeclareTest<Held> {
  <R = never>(
    name: string,
    body: (() => Operation<unknown, R>) & Satisfied<R, Held>,
  ): void;
  <R = never>(
    name: string,
    options: object,
    body: (() => Operation<unknown, R>) & Satisfied<R, Held>,
  ): void;
}

/**
 * Declares a suite.
 *
 * @example
 * ```ts
 * import type { DeclareSuite } from "@espalier/core/testing";
 *
 * const shared = (describe: DeclareSuite) => describe("a store", () => {});
 * ```
 */
export type DeclareSuite = (name: string, body: () => void) => void;

/**
 * A test runner's functions, taking operations. `beforeEach` and `beforeAll`
 * return them again, typed so that later bodies may require the contexts that
 * the hook sets: `Each` for each test, and `All` for the suite.
 *
 * @example
 * ```ts
 * import { createContext } from "@espalier/core";
 * import type { Bdd } from "@espalier/core/testing";
 *
 * const User = createContext<string, "user">("user");
 *
 * function signedIn(suite: Bdd): Bdd<typeof User> {
 *   return suite.beforeEach(() => User.set("ada"));
 * }
 * ```
 */
export interface Bdd<Each = never, All = never> {
  /** Groups tests and hooks. */
  readonly describe: DeclareSuite & { skip: DeclareSuite; only: DeclareSuite };
  /** Declares a test. Whatever its body started has closed before `afterEach` runs. */
  readonly it: DeclareTest<Each | All> & {
    skip: DeclareTest<Each | All>;
    only: DeclareTest<Each | All>;
  };
  /** Runs before each test. What it acquires or sets lasts for the test, and closes after it, pass or fail. */
  readonly beforeEach: <R = never>(
    hook: (() => Operation<unknown, R>) & Satisfied<R, Each | All>,
  ) => Bdd<Each | SetBy<R>, All>;
  /** Runs after each test, latest first, while what its suite's `beforeEach` acquired is still open. */
  readonly afterEach: <R = never>(
    hook: (() => Operation<unknown, R>) & Satisfied<R, Each | All>,
  ) => void;
  /** Runs once, on the real clock. What it acquires or sets lasts for the suite. */
  readonly beforeAll: <R = never>(
    hook: (() => Operation<unknown, R>) & Satisfied<R, All>,
  ) => Bdd<Each, All | SetBy<R>>;
  /** Runs after the suite's last test, while what its `beforeAll` acquired is still open. */
  readonly afterAll: <R = never>(
    hook: (() => Operation<unknown, R>) & Satisfied<R, All>,
  ) => void;
  /** @ignore Never present. It keeps these from claiming more than their hooks set. */
  readonly "~holds"?: (each: Each, all: All) => void;
}

/**
 * Adapts `node:test`, `@std/testing/bdd`, Vitest, Jest, Mocha or `bun:test`, so
 * that tests and hooks are operations.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import * as runner from "node:test";
 * import { createContext } from "@espalier/core";
 * import { bdd } from "@espalier/core/testing";
 *
 * const User = createContext<string, "user">("user");
 *
 * export function declareTests(): void {
 *   const { it } = bdd(runner).beforeEach(() => User.set("ada"));
 *
 *   it("knows the user", function* () {
 *     assert.equal(yield* User.expect(), "ada");
 *   });
 * }
 * ```
 */
export function bdd(runner: Runner, options: BddOptions = {}): Bdd {
  checkRunner(runner);
  checkBddOptions(options);
  const top = new Suite();
  return functionsFor({
    runner,
    dialect: dialectOf(runner),
    options,
    open: top,
    closing: new Set(),
    stragglers: new Stragglers(runner),
  }, top);
}

function checkBddOptions(options: BddOptions): void {
  const action = "adapt a test runner";
  checkOptions(action, options);
  const { clock = "real", seed, maxHold, deadlockAfter } = options;
  if (clock === "virtual") return;
  if (clock !== "real") {
    throw refusal(action, 'clock must be "real" or "virtual"', clock);
  }
  if (options.latency) {
    throw refusal(action, 'latency needs clock: "virtual"', options.clock);
  }
  if ((seed ?? maxHold ?? deadlockAfter) !== undefined) {
    const rule = 'seed, maxHold and deadlockAfter need clock: "virtual"';
    throw refusal(action, rule, options.clock);
  }
}

/** What all the functions from one call of `bdd` share. */
interface Session {
  readonly runner: Runner;
  readonly dialect: Dialect;
  readonly options: BddOptions;
  /** The suite whose `describe` body is running. Some runners call a body long after `describe` has returned. */
  open: Suite;
  /** The suites that the runner has been asked to tear down. */
  readonly closing: Set<Suite>;
  readonly stragglers: Stragglers;
}

/** `home` is the suite whose hook returned these functions. */
function functionsFor(session: Session, home: Suite): Bdd<unknown, unknown> {
  const { runner, dialect } = session;

  function here(action: string): Suite {
    if (session.open.lineage.includes(home)) return session.open;
    throw new Error(
      `Cannot ${action} here: this function came from a hook of another describe(), so what that hook sets would be missing`,
    );
  }

  function suiteFor(hook: Body): Suite {
    checkBody("make a hook of", hook);
    return here("add a hook");
  }

  function closedAtTheEnd(suite: Suite): Suite {
    if (!session.closing.has(suite)) {
      suiteHooks(runner).after(() => suite.tearDown());
      session.closing.add(suite);
    }
    return suite;
  }

  function describe(declare: Declaration, name: string, body: () => unknown) {
    checkFunction("describe", body);
    const suite = new Suite(session.open);
    Reflect.apply(declare, undefined, [
      name,
      () => enter(session, suite, body),
    ]);
  }

  function it(declare: Declaration, ...args: unknown[]): void {
    const body = args.pop() as Body;
    checkBody("test", body);
    const suite = here("declare a test");
    // With a default, so that its length is 0: Jest, Mocha and Bun take a parameter for a `done` callback.
    const test = (context: unknown = undefined): Promise<void> =>
      runOne(session, suite, body, Object(context).signal);
    if (dialect.givesUpSilently) session.stragglers.watch(suite);
    const [name, options] = args;
    if (args.length === 2) dialect.declare(declare, name, options ?? {}, test);
    else Reflect.apply(declare, undefined, [...args, test]);
  }

  return {
    describe: variants(runner.describe, describe),
    it: variants(runner.it, it),
    beforeEach(hook) {
      suiteFor(hook).beforeEach.push(hook);
      return functionsFor(session, session.open);
    },
    afterEach: (hook) => void suiteFor(hook).afterEach.push(hook),
    beforeAll(hook) {
      const suite = closedAtTheEnd(suiteFor(hook));
      suiteHooks(runner).before(() => suite.setUp(hook));
      return functionsFor(session, suite);
    },
    afterAll: (hook) => void closedAtTheEnd(suiteFor(hook)).afterAll.push(hook),
  };
}

/** One of the runner's functions with its `skip` and `only`, each going through `adapter`. */
function variants<Args extends unknown[]>(
  plain: Runner["it"],
  adapter: (declare: Declaration, ...args: Args) => void,
):
  & Record<"skip" | "only", (...args: Args) => void>
  & ((...args: Args) => void) {
  return Object.assign((...args: Args) => adapter(plain, ...args), {
    skip: (...args: Args) => adapter(plain.skip.bind(plain), ...args),
    only: (...args: Args) => adapter(plain.only.bind(plain), ...args),
  });
}

function enter(session: Session, suite: Suite, body: () => unknown): void {
  const outer = session.open;
  session.open = suite;
  try {
    const result = body();
    if (isThenable(result) || Symbol.iterator in Object(result)) {
      const rule = "its body must be a plain function, so put setup in a hook";
      throw refusal("describe", rule, result);
    }
  } finally {
    session.open = outer;
  }
}

/** Runners that have a `signal` abort it when the test has timed out. */
function runOne(
  { options, dialect, stragglers }: Session,
  suite: Suite,
  body: Body,
  signal: AbortSignal | undefined,
): Promise<void> {
  const test = (): Operation<void> => primitive(() => suite.test(body));
  return suite.inside((parent) => {
    let root: FrameRef | undefined;
    const note = (fiber: FrameRef): void => void (root = fiber);
    const task = options.clock === "virtual"
      ? startTest(parent, test, options, note)
      : runTask(parent, parent.ownEnv(), test, note);
    if (signal?.aborted) task.halt();
    else signal?.addEventListener("abort", () => task.halt());
    return root && dialect.givesUpSilently
      ? stragglers.follow(task, root)
      : task;
  });
}
