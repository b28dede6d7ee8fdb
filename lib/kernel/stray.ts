import type { Frame } from "./frame.ts";
import type { Run } from "../base/mod.ts";
import { DONE, kernel, PARKED } from "./state.ts";
import { CLOSED } from "./status.ts";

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
  if (attempts.get(stray) === host && (host !== fiber || kernel.nesting > 1)) {
    throw new RangeError("Maximum call stack size exceeded");
  }
  attempts.set(stray, host);
  let outermost = stray;
  while (outermost.parent !== host) outermost = outermost.parent!;
  outermost.interrupt();
  return {
    next(): IteratorResult<unknown> {
      if (stray.state !== CLOSED && !stray.advance()) return PARKED;
      if (fiber.frame === stray) fiber.frame = stray.parent!;
      stray.failures?.forEach((stamp, error) => host.record(error, stamp));
      return DONE;
    },
  };
}
