import type { Run } from "../../base/mod.ts";
import type { FiberRef, FrameRef, Observer } from "../refs.ts";
import { kernel } from "../state.ts";
import type { Frame } from "../tree/frame.ts";

/** All who are watching. It is replaced and never changed, as the scheduler may be half way through telling them. */
export interface Observers {
  readonly list: readonly Observer[];
  tell(event: keyof Observer, fiber?: FiberRef, effect?: string): void;
}

function setObservers(list: readonly Observer[]): void {
  const tell: Observers["tell"] = (event, fiber, effect) => {
    for (const observer of list) observer[event]?.(fiber!, effect!);
  };
  kernel.observers = list.length > 0 ? { list, tell } : undefined;
}

export function addObserver(observer: Observer): void {
  setObservers([...kernel.observers?.list ?? [], observer]);
}

export function removeObserver(observer: Observer): void {
  const list = kernel.observers?.list ?? [];
  setObservers(list.filter((other) => other !== observer));
}

/** Registers the frame's oldest finalizer, which runs after the children that are there already. */
export function deferToTheEnd(frame: FrameRef, cleanup: () => Run): void {
  const finalizer = (frame as Frame).defer(cleanup);
  // The list is a ring, so its last node becomes the first by being named so.
  finalizer.parent.children = finalizer;
}
