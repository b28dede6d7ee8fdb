import { Problem } from "./problem.ts";

export interface Call {
  id: string;
  name: string;
  /** JSON as the model wrote it, so perhaps not JSON at all. */
  arguments: string;
}

/** A reply with no calls is the answer. */
export interface Reply {
  text: string;
  calls: Call[];
}

export interface Result {
  ok: boolean;
  output: string;
}

/** One line of the log. */
export type Entry =
  | { type: "task"; text: string }
  | { type: "reply" } & Reply
  | { type: "started"; id: string }
  | { type: "result"; id: string } & Result;

const FIELDS = new Map<unknown, Record<string, string>>([
  ["task", { text: "string" }],
  ["reply", { text: "string" }],
  ["started", { id: "string" }],
  ["result", { id: "string", ok: "boolean", output: "string" }],
]);

/** Throws a `Problem` unless `value` is an entry. It may have other fields too. */
export function checkEntry(value: unknown): asserts value is Entry {
  const { type, calls } = Object(value);
  const fields = FIELDS.get(type);
  if (!fields) throw new Problem(`unknown type ${JSON.stringify(type)}`);
  checkFields(value, fields);
  if (type !== "reply") return;
  if (!Array.isArray(calls)) throw new Problem('"calls" must be an array');
  for (const call of calls) {
    checkFields(call, { id: "string", name: "string", arguments: "string" });
  }
}

export function checkFields(
  value: unknown,
  types: Record<string, string>,
): void {
  for (const [name, type] of Object.entries(types)) {
    const field = Object(value)[name];
    const actual: string = typeof field;
    if (actual === type) continue;
    throw new Problem(
      `"${name}" must be a ${type}, received ${JSON.stringify(field)}`,
    );
  }
}
