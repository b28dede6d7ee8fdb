import type { Operation } from "../base/mod.ts";
import { createQueue, type Queue } from "../operations/mod.ts";
import type { Wake } from "./reader.ts";

/** A wait that is over at once. A halt can land there, and the scheduler counts it. */
const passing = /* @__PURE__ */ (() => {
  const ended = createQueue<never>();
  ended.close();
  return ended.next();
})();

/** What a task waits on after `PENDING`. A ring is kept until a waiter resumes, and several count as one. */
export class Bell {
  readonly #rings: Queue<void, never> = createQueue();
  #rung = false;
  #waiters = 0;

  readonly ring: Wake = () => {
    if (this.#rung) return;
    this.#rung = true;
    if (this.#waiters > 0) this.#rings.add();
  };

  /** Run the result at once. A synchronous source rings before every wait, so that case costs no generator. */
  wait(): Operation<unknown> {
    if (!this.#rung) return this.#park();
    this.#rung = false;
    return passing;
  }

  *#park(): Operation<void> {
    this.#waiters++;
    try {
      yield* this.#rings.next();
    } finally {
      this.#waiters--;
    }
    this.#rung = false;
  }
}
