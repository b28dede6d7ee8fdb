import type { AnyOperation, Task } from "../base/mod.ts";
import {
  CLOCK,
  type FiberRef,
  type FrameRef,
  runTask,
  shuffleOrder,
} from "../kernel/mod.ts";
import { RANDOM } from "../operations/random.ts";
import { Driver } from "./driver.ts";
import { createStretch } from "./latency.ts";
import type { Replay } from "./options.ts";
import { JITTER, LATENCY, seededRandom, TASKS, TIMERS } from "./random.ts";
import { VirtualClock } from "./virtual-clock.ts";

/** Starts a task on a virtual clock of its own. `prepare` is called before its first step. */
export function startTest<T>(
  parent: FrameRef,
  body: () => AnyOperation<T>,
  options: Replay,
  prepare?: (root: FiberRef, clock: VirtualClock) => void,
): Task<T> {
  const seeded = options.seed !== undefined;
  const { seed = 0, latency } = options;
  return runTask(parent, parent.ownEnv(), body, (fiber) => {
    const clock = new VirtualClock(
      seeded ? seededRandom(seed, TIMERS) : undefined,
      latency ? createStretch(seededRandom(seed, LATENCY)) : undefined,
    );
    if (seeded) shuffleOrder(fiber, seededRandom(seed, TASKS));
    fiber.ownEnv().set(CLOCK, clock);
    fiber.ownEnv().set(RANDOM, seededRandom(seed, JITTER));
    new Driver(fiber, clock, options);
    prepare?.(fiber, clock);
  });
}
