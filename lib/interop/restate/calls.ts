import type { RestatePromise } from "@restatedev/restate-sdk";
import type { Inbox } from "./inbox.ts";
import { type Call, callsIn, type FullContext } from "./sdk.ts";

/**
 * The calls to other handlers that tasks have waited for, and have had no answer
 * to. The SDK's `cancelPreviousCalls` will not do for cancelling them, since it
 * also cancels the calls that cleanup and shielded work are waiting for.
 */
export class OpenCalls {
  /** How many tasks are waiting for each. */
  readonly #waiters = new Map<Call, number>();

  waitBegan(promise: RestatePromise<unknown>): void {
    for (const call of callsIn(promise)) {
      this.#waiters.set(call, (this.#waiters.get(call) ?? 0) + 1);
    }
  }

  waitEnded(promise: RestatePromise<unknown>, isAnswered: boolean): void {
    for (const call of callsIn(promise)) {
      const waiters = this.#waiters.get(call);
      if (isAnswered) this.#waiters.delete(call);
      else if (waiters) this.#waiters.set(call, waiters - 1);
    }
  }

  /** Cancels each call that no task is waiting for, once. */
  async cancelAbandoned(ctx: FullContext, inbox: Inbox): Promise<void> {
    for (const [call, waiters] of this.#waiters) {
      if (waiters > 0) continue;
      this.#waiters.delete(call);
      const id = await inbox.obtain(call.invocationId);
      if (id.status === "fulfilled") ctx.invocation(id.value).cancel();
    }
  }
}
