import { type Operation, refusal } from "../base/mod.ts";
import { race, sleep, until } from "../operations/mod.ts";
import { type Timer, timers } from "./builtins.ts";

const DEFAULT_GRACE = 5000;
/** Hosts fire a longer timer at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** Checks the `grace` option, and supplies its default. */
export function readGrace(action: string, grace = DEFAULT_GRACE): number {
  if (typeof grace === "number" && grace >= 0) return grace;
  throw refusal(
    action,
    "grace must be a number of milliseconds, 0 or more",
    grace,
  );
}

/** Something outside the task tree that can be asked to end, and made to. */
export interface Stoppable {
  /** Never rejects. */
  readonly ended: Promise<unknown>;
  force(): void;
}

/**
 * Forces `target` to end if it has not ended after `grace` real milliseconds.
 * The scope's clock would not do alone: a virtual clock stands still for as
 * long as a task waits for a process or a thread.
 */
export function forceAfter(grace: number, target: Stoppable): void {
  if (grace > LONGEST_TIMER) return;
  const timer: Timer = timers.setTimeout(() => target.force(), grace);
  target.ended.then(() => timers.clearTimeout(timer));
}

/** Waits for `target` to end, and forces it to after `grace` on the scope's clock. */
export function awaitEnd(grace: number, target: Stoppable): Operation<unknown> {
  return race([until(target.ended), expire(grace, target)]);
}

function* expire(grace: number, target: Stoppable): Operation<void> {
  yield* sleep(grace);
  target.force();
  yield* until(target.ended);
}
