import type { Operation } from "@espalier/core";
import { callTool, infer, listTools, type Message } from "./effects.ts";
import type { Entry } from "./entry.ts";
import { Log } from "./log.ts";
import { Problem } from "./problem.ts";

const INSTRUCTIONS =
  "You work on the files of one folder, through tools. Paths are relative to that folder. Read a file before you change it. When the task is done, answer without calling a tool.";

/**
 * Works until the model answers. It always starts from the top of the log, and
 * cannot tell replayed replies and results from new ones.
 */
export function* converse(
  task: string | undefined,
): Operation<string, typeof Log | typeof infer> {
  const log = yield* Log.expect();
  for (;;) {
    takeTasks(log, task);
    const last = log.past.at(-1);
    if (!last) throw new Problem("The log is empty, so give a task");
    if (last.type === "reply" && !log.peek()) return last.text;

    const { calls } = yield* infer(render(log.past), yield* listTools());
    for (const call of calls) yield* callTool(call);
  }
}

/** Replays the tasks at the cursor. At the end of the log, it adds `task` if that is new. */
function takeTasks(log: Log, task: string | undefined): void {
  if (log.past.length === 0) log.replay("task");
  while (log.peek()?.type === "task") log.replay("task");
  const latest = log.past.findLast((entry) => entry.type === "task");
  // The same command again is a restart, and not a second task.
  if (task && !log.peek() && task !== latest?.text) {
    log.append({ type: "task", text: task });
  }
}

/** The model's input. The log is the only memory that the agent has. */
function render(entries: readonly Entry[]): Message[] {
  const messages: Message[] = [{ role: "system", text: INSTRUCTIONS }];
  for (const entry of entries) {
    if (entry.type === "task") {
      messages.push({ role: "user", text: entry.text });
    } else if (entry.type === "reply") {
      messages.push({
        role: "assistant",
        text: entry.text,
        calls: entry.calls,
      });
    } else if (entry.type === "result") {
      const text = entry.ok ? entry.output : `Error: ${entry.output}`;
      messages.push({ role: "tool", id: entry.id, text });
    }
  }
  return messages;
}
