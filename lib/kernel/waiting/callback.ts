/**
 * Tells a callback of the host's from a promise callback, for waits that either
 * may end. Only the first shows that the event loop has turned, so a task that is
 * resumed by the second for ever is looping.
 *
 * Now and then a callback starts a short chain of microtasks. If the next comes
 * while that chain is under way, the event loop cannot have turned in between.
 * A loop that spends more microtasks than the chain has between waits goes unseen.
 *
 * @module
 */
import { batch } from "../scheduler/scheduler.ts";
import { kernel } from "../state.ts";

const CHAIN_LENGTH = 32;
const SAMPLE_EVERY = 64;

let callbacks = 0;
let remaining = 0;

async function runChain(): Promise<void> {
  do await null; while (--remaining > 0);
}

/** Like `batch`, for a callback that the waiting task arranged itself. */
export function batchCallback<A>(fn: (argument: A) => void, argument: A): void {
  if (kernel.burst.depth > 0) return fn(argument);
  const inChain = remaining > 0 && remaining < CHAIN_LENGTH;
  if (inChain || ++callbacks % SAMPLE_EVERY === 0) {
    if (remaining === 0) runChain();
    remaining = CHAIN_LENGTH;
  }
  batch(fn, argument, undefined, !inChain);
}
