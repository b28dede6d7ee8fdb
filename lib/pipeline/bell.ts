import type { Operation } from "../base/mod.ts";
import { createQueue, type Queue } from "../operations/mod.ts";
import type { Wake } from "./reader.ts";

/** What a task waits on after `PENDING`. A ring is kept until a waiter resumes, and several count as one. */
export class Bell {
  readonly #rings: Queue<void, never> = createQueue();
  #rung = false;

  readonly ring: Wake = () => {
    if (this.#rung) return;
    this.#rung = true;
    this.#rings.add();
  };

  *wait(): Operation<void> {
    yield* this.#rings.next();
    this.#rung = false;
  }
}
