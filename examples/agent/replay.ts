import { callTool, infer } from "./effects.ts";
import type { Result } from "./entry.ts";
import { Log } from "./log.ts";

const INTERRUPTED: Result = {
  ok: false,
  output:
    "The agent was stopped during this call, which may or may not have taken effect. Check before you repeat it.",
};

/**
 * Answers from the log while it lasts, and from then on asks outward and
 * records. Provide it last, so that it is nearest to the loop.
 */
export const replay = [
  infer.around(function* (next, messages, tools) {
    const log = yield* Log.expect();
    const logged = log.replay("reply");
    if (logged) return logged;
    const { text, calls } = yield* next(messages, tools);
    log.append({ type: "reply", text, calls });
    return { text, calls };
  }),
  callTool.around(function* (next, call) {
    const log = yield* Log.expect();
    const { id } = call;
    const wasStarted = log.replay("started", id);
    const logged = log.replay("result", id);
    if (logged) return logged;
    // A call can finish and its result still be lost, so none is ever started twice.
    if (!wasStarted) log.append({ type: "started", id });
    const { ok, output } = wasStarted ? INTERRUPTED : yield* next(call);
    log.append({ type: "result", id, ok, output });
    return { ok, output };
  }),
] as const;
