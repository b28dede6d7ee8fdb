import type { Run } from "../../base/mod.ts";
import type { FrameRef, Observer } from "../refs.ts";
import { kernel } from "../state.ts";
import type { Frame } from "../tree/frame.ts";

// The list is replaced and never changed, as the scheduler may be half way through it.

export function addObserver(observer: Observer): void {
  kernel.observers = [...kernel.observers ?? [], observer];
}

export function removeObserver(observer: Observer): void {
  const rest = kernel.observers?.filter((other) => other !== observer);
  kernel.observers = rest?.length ? rest : undefined;
}

/** Registers the frame's oldest finalizer, which runs after the children that are there already. */
export function deferToTheEnd(frame: FrameRef, cleanup: () => Run): void {
  const finalizer = (frame as Frame).defer(cleanup);
  // The list is a ring, so its last node becomes the first by being named so.
  finalizer.parent.children = finalizer;
}
