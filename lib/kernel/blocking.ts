import type { Fiber } from "./fiber.ts";
import type { Frame } from "./frame.ts";
import type { TaskHandle } from "./task.ts";

/** `first`, and every fiber that cannot go on until it has: callers, and those that join or halt its task. */
export function stuckBehind(first: Fiber): Set<Fiber> {
  const stuck = new Set([first]);
  for (const { owner, parent } of stuck) {
    if (owner.blocksParent?.()) stuck.add(parent!.fiber);
    const task = owner as Partial<TaskHandle<unknown>>;
    for (const waits of [task.watchers, task.halting?.watchers]) {
      for (let wait = waits?.first; wait; wait = wait.after) {
        if (wait.fiber) stuck.add(wait.fiber);
      }
    }
  }
  return stuck;
}

/**
 * The protected frames, from `fiber` up to `target`, that are waiting for it.
 * While there are any, interrupting `target` will not stop it. `undefined` if it
 * is not inside `target`.
 */
export function protectorsWithin(
  fiber: Fiber,
  target: Frame,
): Frame[] | undefined {
  const protectors: Frame[] = [];
  let blocked: boolean | undefined = true;
  let freed = false;
  for (let at: Frame | undefined = fiber.frame; at; at = at.parent) {
    if (at.isProtected() && !freed) {
      // One that is not waiting for it will end by itself, and halt it then.
      if (blocked) protectors.push(at);
      else freed = true;
    }
    if (at === target) return protectors;
    blocked = at !== at.fiber || at.fiber.owner.blocksParent?.();
  }
}
