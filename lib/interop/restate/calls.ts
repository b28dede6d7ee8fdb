import type { RestatePromise } from "@restatedev/restate-sdk";
import type { Inbox } from "./inbox.ts";
import { calleeOf, type FullContext } from "./sdk.ts";

/**
 * The calls to other handlers that tasks have waited for, and have had no answer
 * to. The SDK's `cancelPreviousCalls` will not do for cancelling them, since it
 * also cancels the calls that cleanup and shielded work are waiting for.
 */
export class OpenCalls {
  /** How many tasks are waiting for each. */
  readonly #waiters = new Map<RestatePromise<unknown>, number>();

  waitBegan(promise: RestatePromise<unknown>): void {
    if (!calleeOf(promise)) return;
    this.#waiters.set(promise, (this.#waiters.get(promise) ?? 0) + 1);
  }

  waitEnded(promise: RestatePromise<unknown>, isAnswered: boolean): void {
    const waiters = this.#waiters.get(promise);
    if (isAnswered) this.#waiters.delete(promise);
    else if (waiters) this.#waiters.set(promise, waiters - 1);
  }

  /** Cancels each call that no task is waiting for, once. */
  async cancelAbandoned(ctx: FullContext, inbox: Inbox): Promise<void> {
    for (const [promise, waiters] of this.#waiters) {
      if (waiters > 0) continue;
      this.#waiters.delete(promise);
      const id = await inbox.obtain(calleeOf(promise)!);
      if (id.status === "fulfilled") ctx.invocation(id.value).cancel();
    }
  }
}
