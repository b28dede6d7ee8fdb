import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { espalier } from "../../../bench/typecheck/application.ts";
import {
  compilers,
  sourcePaths,
  tsc,
  writeProject,
} from "../../../bench/typecheck/compilers.ts";

const size = { contexts: 200, operations: 1000 };

for (const compiler of Object.keys(compilers)) {
  test(`${compiler} checks 200 contexts and 1,000 operations, and finds the one that is missing`, async () => {
    const folder = Deno.makeTempDirSync();
    try {
      const files = ["complete.ts", "lacking.ts"].map((name) =>
        join(folder, name)
      );
      Deno.writeTextFileSync(files[0], espalier(size, true));
      Deno.writeTextFileSync(files[1], espalier(size, false));
      const project = await writeProject(folder, files, { paths: sourcePaths });
      const { text } = await tsc(compiler, "--project", project);
      assert.equal(text.match(/error TS/g)?.length, 1, text);
      assert.match(text, /lacking\.ts.*"Missing context: service0"/s);
    } finally {
      Deno.removeSync(folder, { recursive: true });
    }
  });
}
