import type { Operation } from "../base/mod.ts";
import { now, sleep } from "../operations/mod.ts";

/** Sleeps at least once, and until `now()` has reached `moment`. A host's timer alone may fire early. */
export function* sleepUntil(moment: number): Operation<void> {
  do yield* sleep(moment - (yield* now())); while ((yield* now()) < moment);
}
