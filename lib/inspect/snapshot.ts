import { childrenOf, nameOf, waitOf } from "../kernel/describe.ts";
import type { Environment } from "../kernel/environment.ts";
import type { Frame } from "../kernel/frame.ts";
import { rootFrame } from "../kernel/root.ts";
import { handleOf } from "../kernel/scope.ts";
import {
  CLOSED,
  HELD,
  OPEN,
  RUNNING,
  WAITING,
  YIELDING,
} from "../kernel/status.ts";
import type { Scope } from "../base/mod.ts";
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
export function snapshotOf(top: Frame): TaskSnapshot {
  const known: Names = new Map();
  const root = describe(top, known);
  const pending: [Frame, TaskSnapshot][] = [[top, root]];
  for (const [frame, task] of pending) {
    for (const child of childrenOf(frame)) {
      const described = describe(child, known);
      task.children.push(described);
      pending.push([child, described]);
    }
  }
  return root;
}

function describe(frame: Frame, known: Names): TaskSnapshot {
  const { fiber } = frame;
  const closed = frame.state === CLOSED;
  return {
    id: idOf(fiber),
    name: closed ? "scope" : nameOf(fiber),
    state: stateOf(frame),
    waitingOn: closed ? null : waitOf(fiber) ?? null,
    contexts: [...namesIn((closed ? frame : fiber.frame).env, known)],
    children: [],
  };
}

function stateOf({ state, interruption, fiber }: Frame): TaskSnapshot["state"] {
  const { status } = fiber;
  if (state === CLOSED) return "closed";
  if (status === HELD) return "paused";
  if (state > OPEN || interruption) return "closing";
  if (status === RUNNING || status === YIELDING) return "running";
  return status === WAITING ? "waiting" : "ready";
}

/** The context names found so far for each environment, so that each link is read once. */
type Names = Map<Environment, readonly string[]>;

function namesIn(start: Environment, known: Names): readonly string[] {
  const unread: Environment[] = [];
  let env: Environment | undefined = start;
  for (; env && !known.has(env); env = env.parent) unread.push(env);
  let names = env ? known.get(env)! : [];
  for (const link of unread.reverse()) {
    const keys = [link.first?.key, ...link.others?.keys() ?? []];
    const own = keys.filter((key) => typeof key === "string");
    if (own.length > 0) names = [...new Set([...names, ...own])];
    known.set(link, names);
  }
  return names;
}
