import { callTool, infer } from "./effects.ts";
import type { Call, Entry } from "./entry.ts";
import { confine, exists, Folder } from "./folder.ts";
import { parseJson } from "./log-format.ts";
import { Log } from "./log.ts";
import { Problem } from "./problem.ts";
import { printable } from "./terminal.ts";

/** Refuses to change a file that the model has not seen. It asks the log, so it holds across restarts. */
export const readBeforeEdit = callTool.around(function* (next, call) {
  const folder = yield* Folder.expect();
  const changes = call.name === "edit_file" || call.name === "write_file";
  const file = changes && targetOf(call, folder);
  if (!file || !exists(file)) return yield* next(call);
  const { past } = yield* Log.expect();
  const seen = successes(past).some((earlier) =>
    (earlier.name === "read_file" || earlier.name === "write_file") &&
    targetOf(earlier, folder) === file
  );
  if (seen) return yield* next(call);
  return { ok: false, output: "Read the file before you change it" };
});

function targetOf(call: Call, folder: string): string | undefined {
  try {
    return confine(folder, Object(parseJson(call.arguments)).path);
  } catch {
    return undefined; // The tool will say what is wrong.
  }
}

function successes(entries: readonly Entry[]): Call[] {
  let waiting: Call[] = [];
  return entries.flatMap((entry) => {
    if (entry.type === "reply") waiting = [...entry.calls];
    if (entry.type !== "result") return [];
    const call = waiting.shift()!;
    return entry.ok ? [call] : [];
  });
}

/** Cuts what a tool returns down to `limit` characters. */
export function truncateOutput(limit: number) {
  return callTool.around(function* (next, call) {
    const { ok, output } = yield* next(call);
    const excess = output.length - limit;
    if (excess <= 0) return { ok, output };
    const kept = output.slice(0, limit).toWellFormed();
    return { ok, output: `${kept}\n[${excess} more characters left out]` };
  });
}

/** Stops the agent when the model has had `limit` turns at one task, counting those before a restart. */
export function stepLimit(limit: number) {
  return infer.around((next, messages, tools) => {
    const steps = messages
      .slice(messages.findLastIndex(({ role }) => role === "user"))
      .filter(({ role }) => role === "assistant").length;
    if (steps < limit) return next(messages, tools);
    throw new Problem(
      `Stopped after ${steps} steps with no answer: raise --max-steps to carry on`,
    );
  });
}

/** Shows each call on stderr. */
export const showCalls = callTool.around(function* (next, call) {
  const show = (text: string) =>
    console.error(printable(text.slice(0, 100).replaceAll("\n", " ")));
  show(`> ${call.name} ${call.arguments}`);
  const result = yield* next(call);
  if (!result.ok) show(`  ${result.output}`);
  return result;
});
