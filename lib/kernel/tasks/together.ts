import type { FiberRef } from "../refs.ts";
import type { Fiber } from "../tree/fiber.ts";

/**
 * Tells sibling fibers to stop, and with them the members that they are waiting
 * for, so that none takes an item or throws while another is closing. Each
 * unwinds when its turn to close comes or its wait ends, whichever is first.
 * `members` is used up.
 */
export function stopTogether(members: FiberRef[]): void {
  for (const member of members as Fiber[]) {
    const { wait } = member;
    member.interrupt();
    if (!member.frame.isDue()) continue;
    for (const nested of wait?.kind.members?.(wait) ?? []) members.push(nested);
  }
}
