import type { Run } from "../../base/mod.ts";
import type { FrameRef, Observer } from "../refs.ts";
import { kernel } from "../state.ts";
import type { Frame } from "../tree/frame.ts";

type Events = Required<Observer>;

/** All who are watching. It is replaced and never changed, as the scheduler may be half way through telling them. */
export class Observers {
  readonly list: readonly Observer[];

  constructor(list: readonly Observer[]) {
    this.list = list;
  }

  /** Calls the method of each observer that has it, and gives the last answer that is truthy. */
  tell<Event extends keyof Events>(
    event: Event,
    ...args: Parameters<Events[Event]>
  ): ReturnType<Events[Event]> | undefined {
    let answer;
    for (const observer of this.list) {
      const method = observer[event];
      if (method) answer = Reflect.apply(method, observer, args) || answer;
    }
    return answer;
  }
}

function setObservers(list: readonly Observer[]): void {
  kernel.observers = list.length > 0 ? new Observers(list) : undefined;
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
