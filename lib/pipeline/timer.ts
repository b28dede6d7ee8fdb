import type { Operation, Task } from "../base/mod.ts";
import { sleep } from "../operations/mod.ts";
import type { Owner } from "./owner.ts";

/** A timer on the scope's clock. */
export class Timer {
  readonly #owner: Owner;
  readonly #duration: number;
  readonly #onExpiry: () => void;
  #task: Task<void> | undefined = undefined;

  constructor(owner: Owner, duration: number, onExpiry: () => void) {
    this.#owner = owner;
    this.#duration = duration;
    this.#onExpiry = onExpiry;
  }

  restart(): void {
    this.cancel();
    this.#task = this.#owner.scope.run(() => this.#run());
  }

  cancel(): void {
    this.#task?.halt();
    this.#task = undefined;
  }

  *#run(): Operation<void> {
    yield* sleep(this.#duration);
    this.#task = undefined;
    this.#onExpiry();
  }
}
