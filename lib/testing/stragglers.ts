import type { Task } from "../base/mod.ts";
import type { FrameRef } from "../kernel/mod.ts";
import { drawTree } from "./draw-tree.ts";
import type { Runner } from "./runner.ts";
import type { Suite } from "./suite.ts";

/**
 * Halts the tests that a runner has timed out without telling them. Its hooks do
 * not say which test they are for, and tests may run side by side. So the hooks
 * are counted, and a test that is running when none should be is a straggler.
 */
export class Stragglers {
  readonly #runner: Runner;
  readonly #hooked = new Set<Suite>();
  readonly #running = new Map<Task<unknown>, FrameRef>();
  #expected = 0;

  constructor(runner: Runner) {
    this.#runner = runner;
  }

  /** Adds the hooks to the suite that the runner is collecting now. */
  watch(suite: Suite): void {
    const { beforeEach, afterEach } = this.#runner;
    if (!beforeEach || !afterEach || this.#hooked.has(suite)) return;
    this.#hooked.add(suite);
    beforeEach(() => Promise.resolve(void this.#expected++));
    afterEach(() => this.#afterTest());
  }

  /** Gives the test's outcome. Once the test has been halted here, the runner has no use for one. */
  async follow(test: Task<unknown>, root: FrameRef): Promise<void> {
    this.#running.set(test, root);
    try {
      await test;
    } catch (error) {
      if (this.#running.has(test)) throw error;
    } finally {
      this.#running.delete(test);
    }
  }

  async #afterTest(): Promise<void> {
    // When one `beforeEach` fails, a runner skips the rest and still calls every `afterEach`.
    this.#expected = Math.max(this.#expected - 1, 0);
    if (this.#expected > 0) return;
    const stragglers = [...this.#running];
    this.#running.clear();
    await Promise.all(stragglers.map(([test, root]) => {
      console.warn(
        `The runner has given up on a test, which is now halted.\n${
          drawTree(root)
        }`,
      );
      return test.halt();
    }));
  }
}
