import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { build, stop } from "esbuild";

const root = join(import.meta.dirname!, "../..");

after(stop);

/** Bundles a program that exports `names`, and lists the files of flow control that are left in it. */
async function bundle(names: string) {
  const { metafile, outputFiles } = await build({
    stdin: {
      contents: `export { ${names} } from "./mod.ts";`,
      resolveDir: root,
    },
    absWorkingDir: root,
    bundle: true,
    format: "esm",
    target: "es2022",
    minify: true,
    metafile: true,
    write: false,
    plugins: [{
      // Not every bundler sees package.json's `sideEffects`, so each statement has to be droppable.
      name: "without package hints",
      setup: (build) =>
        build.onResolve({ filter: /^\./ }, ({ path, resolveDir }) => ({
          path: join(resolveDir, path),
          sideEffects: true,
        })),
    }],
  });
  const flow = Object.entries(Object.values(metafile.outputs)[0].inputs)
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .map(([path]) => path)
    .filter((path) => /^lib\/(flow\/|operations\/supervisor)/.test(path));
  return { flow: flow.sort(), code: outputFiles[0].text };
}

test("a program that imports no flow control bundles none of it", async () => {
  const { flow } = await bundle(
    "all, call, main, provide, race, run, sleep, spawn",
  );
  assert.deepEqual(flow, []);
});

test("a program that imports one part of flow control bundles only that", async () => {
  const { flow } = await bundle("retry");
  assert.deepEqual(flow, ["lib/flow/checks.ts", "lib/flow/retry.ts"]);
});

test("a minified TimeoutError keeps its name, and is known to another copy", async () => {
  const { code } = await bundle("run, suspend, timeout");
  const copy = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  const { TimeoutError } = await import("@espalier/core");
  const error = await copy.run(() => copy.timeout(0, copy.suspend)).catch((
    error,
  ) => error);
  assert.equal(error.name, "TimeoutError");
  assert.ok(error instanceof TimeoutError);
});
