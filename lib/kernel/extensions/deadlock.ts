/**
 * Keeps cleanup from waiting for a halt that is waiting for that very cleanup.
 * Such a wait ends at once. The seam is `Outcome.joined`.
 *
 * @module
 */
import { remove, toArray } from "../../base/mod.ts";
import type { Fiber } from "../tree/fiber.ts";
import type { Frame } from "../tree/frame.ts";
import type { Join } from "../waiting/future.ts";

/** Ends `join`, a wait by `fiber` for a halt, if that halt cannot finish until `fiber` has gone on. */
export function breakDeadlock(join: Join, fiber: Fiber): void {
  const halting = join.subject;
  const target = halting.fiber;
  // The usual case, a parent halting its child. A child that halts it back is the one to give in.
  if (target!.parent!.fiber === fiber) return;
  for (const stuck of stuckBehind(fiber)) {
    if (!protectorsWithin(stuck, target!)?.length) continue;
    halting.joins = remove(halting.joins, join);
    return join.resolve(undefined);
  }
}

/** Looks again at a fiber that has just been joined: if it is waiting for a halt, that join may have closed a circle. */
export function breakDeadlockOf(fiber: Fiber | undefined): void {
  const wait = fiber?.wait;
  if (wait === undefined || wait.isOver()) return;
  const target = wait.kind.target?.(wait) as Fiber | undefined;
  if (target && target.owner.task?.watchers?.halting === wait.subject) {
    breakDeadlock(wait as Join, fiber!);
  }
}

/** `first`, and every fiber that cannot go on until it has: callers, and those that join or halt its task. */
export function stuckBehind(first: Fiber): Set<Fiber> {
  const stuck = new Set([first]);
  for (const { owner, parent } of stuck) {
    if (owner.blocksParent?.()) stuck.add(parent!.fiber);
    for (const outcome of [owner.task, owner.task?.watchers?.halting]) {
      for (const { fiber } of toArray(outcome?.joins)) {
        if (fiber) stuck.add(fiber);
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
