import { createEffect } from "@espalier/core";
import type { Call, Reply, Result } from "./entry.ts";

export type Message =
  | { role: "system" | "user"; text: string }
  | { role: "assistant" } & Reply
  | { role: "tool"; id: string; text: string };

export interface ToolSpec {
  name: string;
  description: string;
  /** Each is a string. By name, what it is for. */
  parameters: Record<string, string>;
}

/** Asks the model. It has no default, so a program without a model does not compile. */
export const infer = createEffect<
  (messages: Message[], tools: ToolSpec[]) => Reply,
  "infer"
>("infer");

export const listTools = createEffect<() => ToolSpec[], "listTools">(
  "listTools",
  () => [],
);

export const callTool = createEffect<(call: Call) => Result, "callTool">(
  "callTool",
  ({ name }) => ({ ok: false, output: `There is no tool called ${name}` }),
);
