import {
  type AnyOperation,
  iterateBody,
  type Operation,
  primitive,
} from "../base/mod.ts";
import {
  currentFrame,
  type FrameRef,
  handleOf,
  rootFrame,
  runTask,
} from "../kernel/mod.ts";
import { createQueue, ensure, scoped } from "../operations/mod.ts";
import { ownScope } from "../operations/scope.ts";

export type Body = () => AnyOperation;

interface Setup {
  readonly hook: Body;
  readonly done: () => void;
}

/** The hooks of one `describe`, and the task in which its `beforeAll` and `afterAll` hooks run. */
export class Suite {
  /** This suite and those around it, outermost first. */
  readonly lineage: Suite[];
  readonly beforeEach: Body[] = [];
  readonly afterEach: Body[] = [];
  readonly afterAll: Body[] = [];
  readonly #parent: Suite | undefined;
  readonly #setups = createQueue<Setup>();
  #frame: FrameRef | undefined;
  #life: Promise<void> | undefined;
  #ready: Promise<void> | undefined;

  constructor(parent?: Suite) {
    this.#parent = parent;
    this.lineage = [...parent?.lineage ?? [], this];
  }

  /** Runs a `beforeAll` hook, after any others. */
  setUp(hook: Body): Promise<void> {
    return this.#ready = new Promise((done, failed) => {
      this.#setups.add({ hook, done });
      this.#live().catch(failed);
    });
  }

  /** Runs the `afterAll` hooks, and closes what the `beforeAll` hooks acquired. */
  async tearDown(): Promise<void> {
    this.#setups.close();
    // The runner has been told of a failed setup already.
    const failed = await this.#ready?.then(() => false, () => true);
    if (!failed) await this.#live();
  }

  /** Starts a task below the suite's, such that its failure spares the suite. */
  async inside(start: (parent: FrameRef) => Promise<unknown>): Promise<void> {
    if (!this.#life) {
      await (this.#parent ? this.#parent.inside(start) : start(rootFrame()));
      return;
    }
    await this.#ready;
    const frame = this.#frame!;
    // If something that `beforeAll` started has crashed, that is the news.
    if (frame.failures) await this.#life;
    const scope = ownScope(
      { frame, env: frame.ownEnv() },
      (_error, escalate) => escalate(),
    );
    try {
      await start(handleOf("test", scope).frame);
    } catch (error) {
      if (frame.failures) await this.#life;
      throw error;
    } finally {
      await scope[Symbol.asyncDispose]();
    }
  }

  /** Runs a test between the `beforeEach` and `afterEach` hooks of every suite around it. */
  *test(body: Body): Generator<unknown, void> {
    for (const { beforeEach, afterEach } of this.lineage) {
      // Not in a boundary, so that what they acquire or set stays.
      for (const hook of beforeEach) yield* primitive(iterateBody, hook);
      for (const hook of afterEach) yield* ensure(hook);
    }
    yield* scoped(body);
  }

  #live(): Promise<void> {
    const suite = (): Operation<void> => primitive(() => this.#runHooks());
    return this.#life ??= (this.#parent ?? new Suite()).inside((parent) =>
      runTask(parent, parent.ownEnv(), suite)
    );
  }

  *#runHooks(): Generator<unknown, void> {
    this.#frame = currentFrame();
    for (let next; !(next = yield* this.#setups.next()).done;) {
      yield* primitive(iterateBody, next.value.hook);
      next.value.done();
    }
    for (const hook of this.afterAll) yield* ensure(hook);
  }
}
