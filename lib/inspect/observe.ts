import {
  Answer,
  checkFunction,
  merge,
  type Operation,
  primitive,
  type Run,
  type Scope,
} from "../base/mod.ts";
import {
  currentFrame,
  type FiberRef,
  type FrameRef,
  handleOf,
  inspection,
  type Observer,
} from "../kernel/mod.ts";
import { idOf } from "./id.ts";

/**
 * A task has started, or has settled in one of three ways. `id` and `parent`
 * are the ids that `snapshot` gives.
 *
 * @example
 * ```ts
 * import type { TaskEvent } from "@espalier/core/inspect";
 *
 * function report(event: TaskEvent): void {
 *   if (event.type === "failed") console.error(event.name, event.error);
 * }
 * ```
 */
export type TaskEvent =
  & { id: number; parent: number; name: string }
  & (
    | { type: "started" | "completed" | "halted" }
    | { type: "failed"; error: unknown }
  );

type Listener = (event: TaskEvent) => void;

/**
 * Reports each task that starts or settles anywhere under the current scope, or
 * under `scope`, until the current scope has closed. Events come in order,
 * as soon as the running task waits. If the listener throws, the current scope
 * crashes.
 *
 * @example
 * ```ts
 * import { run, sleep, spawn } from "@espalier/core";
 * import { observe } from "@espalier/core/inspect";
 *
 * await run(function* () {
 *   yield* observe((event) => console.log(event.name, event.type));
 *   yield* spawn(function* worker() {});
 *   yield* sleep(1);
 * }); // "worker started", "worker completed"
 * ```
 */
export function observe(
  listener: (event: TaskEvent) => void,
  scope?: Scope<never>,
): Operation<void> {
  checkFunction("observe", listener);
  const watched = scope === undefined
    ? scope
    : handleOf("observe", scope).frame;
  return primitive(startObserving, listener, watched);
}

function startObserving(
  listener: Listener,
  watched: FrameRef | undefined,
): Run<void> {
  const frame = currentFrame();
  const reporter = new Reporter(listener, frame, watched ?? frame);
  inspection.deferToTheEnd(frame, () => stopObserving(reporter));
  inspection.addObserver(reporter);
  return new Answer(undefined);
}

function stopObserving(reporter: Reporter): Run<void> {
  inspection.removeObserver(reporter);
  reporter.flush();
  return new Answer(undefined);
}

/** Events wait for the end of a step: they arise while the tree is being changed, and a listener may halt a task. */
class Reporter implements Observer {
  readonly #listener: Listener;
  readonly #owner: FrameRef;
  readonly #watched: FrameRef;
  readonly #fibers: Set<FiberRef>;
  readonly #events: TaskEvent[] = [];
  #flushing = false;

  constructor(listener: Listener, owner: FrameRef, watched: FrameRef) {
    this.#listener = listener;
    this.#owner = owner;
    this.#watched = watched;
    this.#fibers = new Set(inspection.descendantsOf(watched));
  }

  started(fiber: FiberRef): void {
    const parent = inspection.parentOf(fiber);
    const inside =
      inspection.fiberOf(parent) === inspection.fiberOf(this.#watched)
        ? inspection.framesFrom(this.#watched).includes(parent)
        : this.#fibers.has(inspection.fiberOf(parent));
    if (!inside) return;
    this.#fibers.add(fiber);
    this.#events.push({ type: "started", ...identify(fiber) });
  }

  settled(fiber: FiberRef): void {
    if (!this.#fibers.delete(fiber)) return;
    const { failures } = fiber;
    const type = inspection.wasInterrupted(fiber) ? "halted" : "completed";
    this.#events.push(
      failures
        ? { type: "failed", ...identify(fiber), error: merge(failures) }
        : { type, ...identify(fiber) },
    );
  }

  stepped(): void {
    if (this.#events.length > 0) this.flush();
  }

  flush(): void {
    if (this.#flushing) return;
    this.#flushing = true;
    const listener = this.#listener;
    for (const event of this.#events) {
      try {
        listener(event);
      } catch (error) {
        this.#owner.crash(error);
      }
    }
    this.#events.length = 0;
    this.#flushing = false;
  }
}

function identify(
  fiber: FiberRef,
): { id: number; parent: number; name: string } {
  const parent = idOf(inspection.fiberOf(inspection.parentOf(fiber)));
  return { id: idOf(fiber), parent, name: inspection.nameOf(fiber) };
}
