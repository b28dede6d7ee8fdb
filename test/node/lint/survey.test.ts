import assert from "node:assert/strict";
import { test } from "node:test";
import { codeIn, compare } from "./survey.ts";

test("code blocks are found in Markdown and JSDoc, with their place", () => {
  const blocks = (file, ...lines) =>
    codeIn(file, lines.join("\n")).filter(({ name }) => name !== file)
      .map(({ firstLine, text }) => [firstLine, text]);
  assert.deepEqual(
    blocks("a.md", "```json", "{}", "```", "", "```ts", "a();", "```"),
    [[6, "a();\n"]],
  );
  assert.deepEqual(
    blocks("a.ts", "/**", " * ```ts", " * a();", " *", " * ```", " */"),
    [[3, "a();\n\n"]],
  );
});

test("a deliberate mistake excuses one finding, and must still be found", () => {
  const found = { file: "a.ts", rule: "each-next", code: "continue;" };
  const list = [{ file: "a.ts", rule: "each-next", lines: ["continue;"] }];
  assert.deepEqual(compare([found], list), { unexpected: [], missing: [] });
  assert.deepEqual(compare([found, found], list).unexpected, [found]);
  for (const field of ["file", "rule", "code"]) {
    const other = { ...found, [field]: "other" };
    assert.deepEqual(compare([other], list), {
      unexpected: [other],
      missing: [found],
    });
  }
});
