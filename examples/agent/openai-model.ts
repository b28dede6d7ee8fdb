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
import { requestedWait } from "./retry-after.ts";

export interface Endpoint {
  /** What comes before `/chat/completions`. */
  base: URL;
  model: string;
  key: string | undefined;
}

const TIMEOUT = 300_000;
/** A server that asks for a longer wait than this gets no retry. */
const LONGEST_WAIT = 600_000;
/** Besides those from 500 up: a timeout, a lock that was not free, and a rate limit. */
const PASSING_FAILURES = [408, 409, 429];

/** What each `finish_reason` means that leaves a reply incomplete. */
const CUT_SHORT = new Map<unknown, string>([
  ["length", "the reply was cut off at the token limit"],
  ["content_filter", "the reply was withheld or cut off by a content filter"],
  ["error", "the server failed partway through the reply"],
]);

/** A failure that may pass. */
class Unavailable extends Error {
  /** The milliseconds for which the server asked to be left alone. */
  readonly wait: number;

  constructor(message: string, wait: number) {
    super(message);
    this.wait = wait;
  }
}

const usualDelay = backoff.exponential(500);

function delayAfter(attempt: number, error: unknown): number {
  const usual = usualDelay(attempt);
  if (!(error instanceof Unavailable) || error.wait <= usual) return usual;
  console.error(
    `Waiting ${Math.ceil(error.wait / 1000)} s, as the server asks`,
  );
  return error.wait;
}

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
        backoff: delayAfter,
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
  const { ok, status, headers } = response;
  const text = yield* until(response.text());
  if (ok) return decodeReply(text);
  const message = `status ${status} ${text.slice(0, 300)}`;
  if (status < 500 && !PASSING_FAILURES.includes(status)) {
    throw new Problem(message);
  }
  const wait = requestedWait(headers);
  if (wait <= LONGEST_WAIT) throw new Unavailable(message, wait);
  throw new Problem(
    `it asks for a wait of ${
      Math.ceil(wait / 1000)
    } s (Retry-After), with ${message}`,
  );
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
  const choice = Object(Object(parseJson(text)).choices?.[0]);
  checkFinished(choice);
  try {
    const { content, tool_calls } = choice.message;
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

/** Such a reply comes with status 200, but is no answer, and its calls may be half written. */
function checkFinished(
  { finish_reason, message }: {
    finish_reason?: unknown;
    message?: { refusal?: unknown };
  },
): void {
  if (message?.refusal) {
    throw new Problem(`the model refused: ${message.refusal}`);
  }
  const reason = CUT_SHORT.get(finish_reason);
  if (reason) throw new Problem(`${reason} (finish_reason "${finish_reason}")`);
}
