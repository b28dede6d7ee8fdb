import assert from "node:assert/strict";
import fs from "node:fs";

/** The fenced blocks of the page docs/recipes/`name`.md. */
export function blocksOf(name) {
  const page = new URL(`../../../docs/recipes/${name}.md`, import.meta.url);
  return [
    ...fs.readFileSync(page, "utf8").matchAll(/^```(\w*).*\n([^]*?)^```/gm),
  ]
    .map(([, language, text]) => ({ language, text }));
}

/** A recipe's code as `[file, text]` pairs. Each block names its file in a comment on its first line. */
export function filesOf(name) {
  return blocksOf(name)
    .filter(({ language }) => language !== "sh" && language !== "text")
    .map(({ text }) => {
      const file = text.match(/^\/\/ ([\w.-]+\.\w+)\n/)?.[1];
      assert.ok(file, `A block of ${name}.md names no file:\n${text}`);
      return [file, text];
    });
}
