import type { File } from "./rule.ts";
import type { Node } from "./syntax.ts";

/** Code that the compiler is expected to refuse is not there to be run. */
export function isTypeTest({ text }: File, { range: [start] }: Node): boolean {
  const lineEnd = text.lastIndexOf("\n", start);
  return lineEnd > 0 &&
    text.slice(text.lastIndexOf("\n", lineEnd - 1) + 1, lineEnd)
      .includes("@ts-expect-error");
}
