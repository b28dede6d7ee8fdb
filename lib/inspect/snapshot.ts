import type { Scope } from "../base/mod.ts";
import {
  type EnvironmentRef,
  type FrameRef,
  handleOf,
  inspection,
  rootFrame,
} from "../kernel/mod.ts";
import { idOf } from "./id.ts";

/**
 * One task and everything below it, as JSON data.
 *
 * @example
 * ```ts
 * import { snapshot, type TaskSnapshot } from "@espalier/core/inspect";
 *
 * const count = (task: TaskSnapshot): number =>
 *   task.children.reduce((sum, child) => sum + count(child), 1);
 *
 * console.log(count(snapshot()));
 * ```
 */
export interface TaskSnapshot {
  /** The same for one task in every snapshot and event. */
  id: number;
  /** The name of its function, or `anonymous`. */
  name: string;
  /**
   * A task is `closing` from when it is halted, or its body ends, until its
   * teardown has ended. It is `paused` when only a paused scope holds it back.
   */
  state: "running" | "ready" | "waiting" | "paused" | "closing" | "closed";
  /** What it is waiting for, such as `sleep(100)` or `join(worker)`. */
  waitingOn: string | null;
  /** The names of the contexts that are set for it, outermost first. Never their values. */
  contexts: string[];
  /** Its tasks, resources and members of `all` or `race`, oldest first. */
  children: TaskSnapshot[];
}

/**
 * Describes the tasks that are alive in a scope, or else in the whole program.
 *
 * @example
 * ```ts
 * import { run, sleep } from "@espalier/core";
 * import { snapshot } from "@espalier/core/inspect";
 *
 * await using _task = run(function* nap() {
 *   yield* sleep(1000);
 * });
 *
 * console.log(snapshot().children[0].waitingOn); // "sleep(1000)"
 * ```
 */
export function snapshot(scope?: Scope<never>): TaskSnapshot {
  return snapshotOf(
    scope === undefined
      ? rootFrame()
      : handleOf("take a snapshot", scope).frame,
  );
}

/** Describes `top`. It loops, because tasks nest deeper than the native stack. */
export function snapshotOf(top: FrameRef): TaskSnapshot {
  const known: Names = new Map();
  const root = describe(top, known);
  const pending: [FrameRef, TaskSnapshot][] = [[top, root]];
  for (const [frame, task] of pending) {
    for (const child of inspection.childrenOf(frame)) {
      const described = describe(child, known);
      task.children.push(described);
      pending.push([child, described]);
    }
  }
  return root;
}

function describe(frame: FrameRef, known: Names): TaskSnapshot {
  const fiber = inspection.fiberOf(frame);
  const closed = frame.isClosed();
  return {
    id: idOf(fiber),
    name: closed ? "scope" : inspection.nameOf(fiber),
    state: inspection.activityOf(frame),
    waitingOn: closed ? null : inspection.waitOf(fiber) ?? null,
    contexts: [...namesIn(inspection.innermostEnvOf(frame), known)],
    children: [],
  };
}

/** The context names found so far for each environment, so that each link is read once. */
type Names = Map<EnvironmentRef, readonly string[]>;

function namesIn(start: EnvironmentRef, known: Names): readonly string[] {
  const unread: EnvironmentRef[] = [];
  let env: EnvironmentRef | undefined = start;
  for (; env && !known.has(env); env = env.parent) unread.push(env);
  let names = env ? known.get(env)! : [];
  for (const link of unread.reverse()) {
    const keys = link.cells().map(({ key }) => key);
    const own = keys.filter((key) => typeof key === "string");
    if (own.length > 0) names = [...new Set([...names, ...own])];
    known.set(link, names);
  }
  return names;
}
