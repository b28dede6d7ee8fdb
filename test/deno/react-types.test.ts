import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { test } from "node:test";
import {
  compilers,
  deno,
  ROOT,
  sourcePaths,
  tsc,
  writeProject,
} from "../../bench/typecheck/compilers.ts";

const DIRECTIVE = /\/\/ @ts-expect-error (.*)/;
const programs = join(ROOT, "test/deno/react/programs.types.tsx");
const lines = Deno.readTextFileSync(programs).split("\n");
const expected = lines.flatMap((line, index) => {
  const words = DIRECTIVE.exec(line)?.[1];
  return words ? [{ line: index + 2, words }] : [];
});

/** Checks the programs without their directives. `check` gives the text of each error. */
async function verify(check) {
  const folder = Deno.makeTempDirSync();
  try {
    const file = join(folder, "programs.tsx");
    const source = lines.map((line) => line.replace(DIRECTIVE, "")).join("\n");
    Deno.writeTextFileSync(file, source);
    const errors = (await check(folder, file)).filter((it) => /TS\d+/.test(it));
    assert.deepEqual(
      errors.map((error) => Number(/programs\.tsx[:(](\d+)/.exec(error)?.[1])),
      expected.map(({ line }) => line),
      errors.join("\n"),
    );
    expected.forEach(({ words }, index) =>
      assert.ok(errors[index].includes(words), `${words}: ${errors[index]}`)
    );
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
}

test("Deno accepts and refuses the right components", async () => {
  const { success, text } = await deno("check", programs);
  assert.ok(success, text);
});

for (const compiler of Object.keys(compilers)) {
  test(`${compiler} accepts and refuses the right components, in the right words`, () =>
    verify(async (folder, file) => {
      const types = await reactTypes();
      const project = await writeProject(folder, [file], {
        jsx: "react-jsx",
        paths: {
          ...sourcePaths,
          "react": [join(types, "index.d.ts")],
          "react/jsx-runtime": [join(types, "jsx-runtime.d.ts")],
        },
      });
      const { text } = await tsc(compiler, "--project", project);
      return text.split(/^(?=\S)/m);
    }));
}

/** The folder of React's types, in Deno's cache. */
async function reactTypes() {
  await import("@types/react/package.json", { with: { type: "json" } });
  const require = createRequire(import.meta.url);
  return dirname(require.resolve("@types/react/package.json"));
}
