import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { test } from "node:test";
import { VERSION } from "../../lib/kernel/state.ts";

const root = join(import.meta.dirname!, "../..");
const read = (path) => readFileSync(join(root, path), "utf8");

/** Each folder may import from those before it. */
const layers = [
  "base",
  "kernel",
  "operations",
  "context",
  "streams",
  "flow",
  "host",
  "inspect",
  "testing",
  "interop",
];
const layerOf = (path) => layers.indexOf(path.split("/")[1]);

const sources = readdirSync(join(root, "lib"), { recursive: true })
  .filter((path) => String(path).endsWith(".ts"))
  .map((path) => `lib/${String(path).replaceAll("\\", "/")}`)
  .map((path) => ({
    path,
    code: read(path).replace(/\/\*[^]*?\*\/|^\s*\/\/.*/gm, ""),
  }));

const imports = sources.flatMap(({ path, code }) =>
  [...code.matchAll(
    /^(?:import|export)( type)?\b[^;]*?(?:from |import )?"([^"]+)";/gm,
  )]
    .filter(([statement]) => /from "|^import "/.test(statement))
    .map(([, typeOnly, target]) => ({
      from: path,
      typeOnly: Boolean(typeOnly),
      to: target.startsWith(".")
        ? relative(root, join(root, dirname(path), target)).replaceAll(
          "\\",
          "/",
        )
        : target,
    }))
);
const offenders = (rule) =>
  imports.filter(rule).map(({ from, to }) => `${from} imports ${to}`);

test("every folder of lib has a place in the order, and imports were found", () => {
  assert.deepEqual(sources.filter(({ path }) => layerOf(path) < 0), []);
  assert.ok(
    imports.some(({ from, to }) =>
      from === "lib/operations/run.ts" && to === "lib/kernel/task.ts"
    ),
  );
});

test("imports point toward the kernel", () => {
  assert.deepEqual(
    offenders(({ from, to }) =>
      to === "mod.ts"
        ? !from.startsWith("lib/interop/")
        : layerOf(to) > layerOf(from)
    ),
    [],
  );
});

test("streams and flow control use nothing of the kernel that schedules or unwinds", () => {
  const allowed = /\/(types|checks|errors|failures|operation)\.ts$/;
  assert.deepEqual(
    offenders(({ from, to }) =>
      /^lib\/(streams|flow)\//.test(from) && to.startsWith("lib/kernel/") &&
      !allowed.test(to)
    ),
    [],
  );
});

test("only the adapters depend on a package or a host module", () => {
  assert.deepEqual(
    offenders(({ from, to }) =>
      !from.startsWith("lib/interop/") && !to.startsWith("lib/")
    ),
    [],
  );
});

test("both manifests and the shared kernel agree on the version and the entries", () => {
  const [deno, npm] = ["deno.json", "package.json"].map((path) =>
    JSON.parse(read(path))
  );
  assert.deepEqual([deno.version, npm.version], [VERSION, VERSION]);
  assert.deepEqual(Object.keys(npm.exports), Object.keys(deno.exports));
});
