import { Problem } from "./problem.ts";

export interface Entry {
  /** The file and line, for messages. */
  readonly place: string;
  readonly id: string;
  /** The JSON as it was written. Parsing and printing it again would round long numbers. */
  readonly text: string;
}

/** Gives `undefined` for a blank line. */
export function parseRecord(line: string, place: string): Entry | undefined {
  const text = line.trim();
  if (text === "") return undefined;
  if (text.startsWith("[")) {
    throw new Problem(
      `${place}: this is a JSON array, and NDJSON has one object on each line: convert the file with jq -c '.[]'`,
    );
  }
  let id: unknown;
  try {
    id = JSON.parse(text)?.id;
  } catch (error) {
    throw new Problem(
      `${place}: this is not JSON: ${(error as Error).message}`,
    );
  }
  if (typeof id !== "string" && !Number.isSafeInteger(id)) {
    throw new Problem(
      `${place}: a record needs an "id" that is a string or a whole number below 2^53, received ${
        JSON.stringify(id)
      }`,
    );
  }
  return { place, id: String(id), text };
}
