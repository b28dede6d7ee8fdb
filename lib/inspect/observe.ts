import {
  Answer,
  checkFunction,
  merge,
  type Operation,
  primitive,
  type Run,
  type Scope,
} from "../base/mod.ts";
import { descendantsOf, framesFrom, nameOf } from "../kernel/describe.ts";
import type { Fiber } from "../kernel/fiber.ts";
import type { Frame } from "../kernel/frame.ts";
import { handleOf } from "../kernel/scope.ts";
import { currentFiber, type Observer } from "../kernel/state.ts";
import { idOf } from "./id.ts";
import { addObserver, removeObserver } from "./observers.ts";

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
  watched: Frame | undefined,
): Run<void> {
  const { frame } = currentFiber();
  const reporter = new Reporter(listener, frame, watched ?? frame);
  deferToTheEnd(frame, primitive(stopObserving, reporter));
  addObserver(reporter);
  return new Answer(undefined);
}

function stopObserving(reporter: Reporter): Run<void> {
  removeObserver(reporter);
  reporter.flush();
  return new Answer(undefined);
}

/** Makes `cleanup` the frame's oldest finalizer, so that it runs after children that are there already. */
function deferToTheEnd(frame: Frame, cleanup: Operation<void>): void {
  let oldest = frame.newest;
  const finalizer = frame.defer(cleanup);
  if (!oldest) return;
  frame.unlink(finalizer);
  while (oldest.older) oldest = oldest.older;
  oldest.older = finalizer;
  finalizer.newer = oldest;
}

/** Events wait for the end of a step: they arise while the tree is being changed, and a listener may halt a task. */
class Reporter implements Observer {
  readonly #listener: Listener;
  readonly #owner: Frame;
  readonly #watched: Frame;
  readonly #fibers: Set<Fiber>;
  readonly #events: TaskEvent[] = [];
  #flushing = false;

  constructor(listener: Listener, owner: Frame, watched: Frame) {
    this.#listener = listener;
    this.#owner = owner;
    this.#watched = watched;
    this.#fibers = new Set(descendantsOf(watched));
  }

  started(fiber: Fiber): void {
    const parent = fiber.parent!;
    const inside = parent.fiber === this.#watched.fiber
      ? framesFrom(this.#watched).includes(parent)
      : this.#fibers.has(parent.fiber);
    if (!inside) return;
    this.#fibers.add(fiber);
    this.#events.push({ type: "started", ...identify(fiber) });
  }

  settled(fiber: Fiber): void {
    if (!this.#fibers.delete(fiber)) return;
    const { failures, interruption } = fiber;
    this.#events.push(
      failures
        ? { type: "failed", ...identify(fiber), error: merge(failures) }
        : { type: interruption ? "halted" : "completed", ...identify(fiber) },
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

function identify(fiber: Fiber): { id: number; parent: number; name: string } {
  const parent = idOf(fiber.parent!.fiber);
  return { id: idOf(fiber), parent, name: nameOf(fiber) };
}
