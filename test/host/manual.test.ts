import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { runtime, start } from "./subprocess.ts";

// `deno test --doc` fails a block that exits, as `main` does, so the manual tells it to ignore these.
test("the manual's programs type-check and run", {
  skip: runtime !== "deno",
}, async () => {
  const manual = new URL("../../docs/programs.md", import.meta.url);
  const blocks = readFileSync(manual, "utf8").matchAll(
    /^```ts.*\n([^]*?)^```/gm,
  );
  const config = fileURLToPath(new URL("../../deno.json", import.meta.url));
  const allow = ["--check", "--config", config];
  const folder = mkdtempSync(join(tmpdir(), "espalier-manual-"));
  const outputs = [];
  try {
    for (const [, code] of blocks) {
      const file = pathToFileURL(join(folder, `${outputs.length}.ts`));
      writeFileSync(file, code);
      const { status, out, err } = await start(file, [], { allow }).ended;
      assert.equal(status, 0, err);
      outputs.push(out);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  assert.deepEqual(outputs, [
    "Hello, world\nGoodbye, even after Ctrl-C\n",
    "8000\n",
    "1\n2\n3\n",
  ]);
});
