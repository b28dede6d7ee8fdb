import type { Frame } from "./frame.ts";
import type { Run } from "./operation.ts";
import { DONE, PARKED } from "./state.ts";
import { CLOSED } from "./status.ts";

/**
 * A run that closes the innermost of the boundaries left open inside `host`,
 * whose body has ended. A hand-written iterator or a stack overflow dropped
 * them. They are driven from here one by one, as their chain may be too deep.
 */
export function closeStray(host: Frame): Run {
  const { fiber } = host;
  const stray = fiber.frame;
  // If it has just failed again, a caller with more stack to spare must try.
  if (Object(host.run).stray === stray) throw [...host.failures!.keys()].pop();
  let outermost = stray;
  while (outermost.parent !== host) outermost = outermost.parent!;
  outermost.interrupt();
  const run = {
    stray,
    next(): IteratorResult<unknown> {
      if (stray.state !== CLOSED && !stray.advance()) return PARKED;
      if (fiber.frame === stray) fiber.frame = stray.parent!;
      stray.failures?.forEach((stamp, error) => host.record(error, stamp));
      return DONE;
    },
  };
  return run;
}
