import type { Run, Scope, Task } from "../../base/mod.ts";
import type { FrameRef, Supervisor } from "../refs.ts";
import { captureZone } from "../scheduler/zone.ts";
import type { Frame } from "../tree/frame.ts";
import { suspension } from "../waiting/suspension.ts";
import { scopeOf, type ScopeRef } from "./scope.ts";
import { attach, TaskHandle } from "./task.ts";

/** The task behind a created scope. Its body only waits to be halted. */
class ScopeTask extends TaskHandle<unknown> {
  readonly supervisor: Supervisor | undefined;

  constructor(supervisor: Supervisor | undefined) {
    super();
    this.supervisor = supervisor;
  }

  override open(): Run {
    return suspension;
  }
}

/** Makes a scope under `parent`, and the task whose halt closes it. With a supervisor, its tasks fail on their own. */
export function openScope(
  parent: ScopeRef,
  supervisor: Supervisor | undefined,
): [Scope, Task<unknown>] {
  if (parent.frame.isClosed()) {
    throw new Error(
      "Cannot create a scope: its parent has closed, so use one that is still open",
    );
  }
  const task = new ScopeTask(supervisor);
  const { frame, env } = parent;
  const fiber = attach(task, frame, env, captureZone(), undefined)!;
  const scope = scopeOf(fiber);
  fiber.startNow();
  return [scope, task];
}

/** What takes the failures of the tasks directly under `frame`, if not the frame itself. */
export function supervisorOf(frame: FrameRef): Supervisor | undefined {
  const { fiber } = frame as Frame;
  return fiber === frame ? fiber.owner.supervisor : undefined;
}
