import {
  backoff,
  type Operation,
  retry,
  timeout,
  until,
  useAbortSignal,
} from "@espalier/core";
import { infer, type Message, type ToolSpec } from "./effects.ts";
import { checkEntry, type Reply } from "./entry.ts";
import { parseJson } from "./log-format.ts";
import { messageOf, Problem } from "./problem.ts";

export interface Endpoint {
  /** What comes before `/chat/completions`. */
  base: URL;
  model: string;
  key: string | undefined;
}

const TIMEOUT = 300_000;

/** Asks an OpenAI-compatible server. A `Problem` is final, and other failures are tried again. */
export function openAiModel({ base, model, key }: Endpoint) {
  const url = new URL(base);
  url.pathname = url.pathname.replace(/\/*$/, "/chat/completions");
  return infer.handle(function* (messages, tools) {
    const body = JSON.stringify({
      model,
      messages: messages.map(encodeMessage),
      tools: tools.length > 0 ? tools.map(encodeTool) : undefined,
    });
    try {
      return yield* retry(() => timeout(TIMEOUT, () => post(url, key, body)), {
        attempts: 4,
        backoff: backoff.exponential(500),
        when: (error) => !(error instanceof Problem),
      });
    } catch (error) {
      const reason = messageOf(Object(error).cause ?? error);
      throw new Problem(
        `Cannot get a reply from ${url.origin}: ${
          key ? reason.replaceAll(key, "[key]") : reason
        }`,
      );
    }
  });
}

function* post(
  url: URL,
  key: string | undefined,
  body: string,
): Operation<Reply> {
  const response = yield* until(fetch(url, {
    method: "POST",
    headers: {
      "content-type": "application/json",
      ...(key && { authorization: `Bearer ${key}` }),
    },
    body,
    // The conversation goes only where the user said.
    redirect: "manual",
    signal: yield* useAbortSignal(),
  }));
  const { ok, status } = response;
  const text = yield* until(response.text());
  if (ok) return decodeReply(text);
  const Failure = status === 429 || status >= 500 ? Error : Problem;
  throw new Failure(`status ${status} ${text.slice(0, 300)}`);
}

function encodeMessage(message: Message): unknown {
  const { role, text: content } = message;
  if (role === "tool") return { role, content, tool_call_id: message.id };
  if (role !== "assistant" || !message.calls.length) return { role, content };
  return {
    role,
    content: content || null,
    tool_calls: message.calls.map((call) => ({
      id: call.id,
      type: "function",
      function: { name: call.name, arguments: call.arguments },
    })),
  };
}

function encodeTool({ name, description, parameters }: ToolSpec): unknown {
  const properties = Object.fromEntries(
    Object.entries(parameters)
      .map(([name, description]) => [name, { type: "string", description }]),
  );
  const required = Object.keys(parameters);
  return {
    type: "function",
    function: {
      name,
      description,
      parameters: { type: "object", properties, required },
    },
  };
}

/** Checked as the log would check it, so that a bad reply never spoils the log. */
function decodeReply(text: string): Reply {
  try {
    const { content, tool_calls } = Object(parseJson(text)).choices[0].message;
    const reply = {
      text: content ?? "",
      calls: Array.from(tool_calls ?? [], (call) => {
        const { id, function: { name, arguments: input } } = Object(call);
        // Some servers leave the id out, or send the arguments parsed.
        return {
          id: id || crypto.randomUUID(),
          name,
          arguments: typeof input === "string" ? input : JSON.stringify(input),
        };
      }),
    };
    checkEntry({ type: "reply", ...reply });
    return reply;
  } catch {
    throw new Problem(`not a chat completion: ${text.slice(0, 300)}`);
  }
}
