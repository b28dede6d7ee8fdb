/**
 * Recovers from a stack overflow that struck inside the kernel's own code. Where
 * it strikes there is no room to do anything, so the work is finished later, from
 * a shallower place. The seams are `kernel.stranded`, and a frame that finds a
 * boundary still open inside it as it closes.
 *
 * @module
 */
import type { Run } from "../../base/mod.ts";
import { DONE, kernel, PARKED } from "../state.ts";
import { Phase } from "../status.ts";
import type { Fiber } from "../tree/fiber.ts";
import type { Frame } from "../tree/frame.ts";

/** Fibers whose nested steps were cut short. While there are any, no step nests. */
export interface Stranded {
  readonly fibers: Fiber[];
  /** What stranded them. */
  error: unknown;
}

/** Fails the stranded fibers, and has `wake` queue them so that they close. */
export function rescueStranded(wake: (fiber: Fiber) => void): void {
  const { stranded } = kernel;
  for (const fiber of stranded.fibers.splice(0)) {
    // Without a parent, it had settled already.
    if (fiber.parent === undefined) continue;
    fiber.record(stranded.error);
    wake(fiber);
  }
  stranded.error = undefined;
}

/** The frame that last tried to close each one. */
const attempts = /* @__PURE__ */ new WeakMap<Frame, Frame>();

/**
 * A run that closes the innermost of the boundaries left open inside `host`,
 * whose body has ended. A hand-written iterator or a stack overflow dropped
 * them. They are driven from here one by one, as their chain may be too deep.
 */
export function closeStray(host: Frame): Run {
  const { fiber } = host;
  const stray = fiber.frame;
  // If its last attempt failed, a caller with more stack to spare must try.
  if (
    attempts.get(stray) === host && (host !== fiber || kernel.burst.depth > 1)
  ) {
    throw new RangeError("Maximum call stack size exceeded");
  }
  attempts.set(stray, host);
  let outermost = stray;
  while (outermost.parent !== host) outermost = outermost.parent!;
  outermost.interrupt();
  return {
    next(): IteratorResult<unknown> {
      if (stray.phase !== Phase.Closed && !stray.advance()) return PARKED;
      if (fiber.frame === stray) fiber.frame = stray.parent!;
      stray.failures?.forEach((stamp, error) => host.record(error, stamp));
      return DONE;
    },
  };
}
