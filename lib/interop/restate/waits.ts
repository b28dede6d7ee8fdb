/**
 * The two waits that a result from the journal ends.
 *
 * @module
 */
import type { RestatePromise } from "@restatedev/restate-sdk";
import type { Run } from "../../base/mod.ts";
import {
  startWait,
  type WaitKind,
  waitKind,
  type WaitRef,
} from "../../kernel/mod.ts";
import type { OpenCalls } from "./calls.ts";
import type { Entry, Inbox, Outcome } from "./inbox.ts";
import { toRaceable } from "./sdk.ts";

function settle(
  wait: Pick<WaitRef, "resolve" | "reject">,
): (outcome: Outcome) => void {
  return (outcome) =>
    outcome.status === "fulfilled"
      ? wait.resolve(outcome.value)
      : wait.reject(outcome.reason);
}

interface Step {
  readonly inbox: Inbox;
  readonly name: string;
  readonly result: RestatePromise<unknown>;
}

/** Only the end of the attempt cuts this wait short, and the inbox goes with it. */
const stepWait: WaitKind<unknown, Step> = /* @__PURE__ */ waitKind({
  describe: ({ subject }) => `step(${subject.name})`,
  begin: (wait) => wait.subject.inbox.expect(wait.subject.result, settle(wait)),
});

export function awaitStep<T>(
  inbox: Inbox,
  name: string,
  result: RestatePromise<T>,
): Run<T> {
  return startWait(stepWait, { inbox, name, result }) as Run<T>;
}

interface Expectation {
  readonly promise: RestatePromise<unknown>;
  readonly entry: Entry;
}

/** The kind that takes the place of the kernel's wait for a promise, when the promise is Restate's. */
export function promiseWait(inbox: Inbox, calls: OpenCalls): WaitKind {
  return waitKind<unknown, unknown, Expectation>({
    describe: () => "Restate",
    begin(wait): void {
      const promise = toRaceable(wait.subject);
      calls.waitBegan(promise);
      wait.handle = { promise, entry: inbox.expectAny(promise, settle(wait)) };
    },
    end(wait): void {
      const { promise, entry } = wait.handle!;
      inbox.forget(entry);
      calls.waitEnded(promise, wait.isOver());
    },
  });
}
