import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { test } from "node:test";
import * as door from "../../lib/kernel/mod.ts";
import { kernel, VERSION } from "../../lib/kernel/state.ts";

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
  "pipeline",
  "host",
  "node",
  "inspect",
  "testing",
  "interop",
  "lint",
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
      from === "lib/operations/run.ts" && to === "lib/kernel/mod.ts"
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

const inKernel = (path) => path.startsWith("lib/kernel/");

test("the kernel has one door", () => {
  assert.deepEqual(
    offenders(({ from, to }) =>
      !inKernel(from) && inKernel(to) && to !== "lib/kernel/mod.ts"
    ),
    [],
  );
});

test("pipelines, processes, task maps and caches do without the kernel", () => {
  const onPublicApi = /^lib\/(pipeline\/|node\/|flow\/(task-map|cache)\b)/;
  assert.ok(sources.some(({ path }) => path === "lib/flow/cache.ts"));
  assert.deepEqual(
    offenders(({ from, to }) => onPublicApi.test(from) && inKernel(to)),
    [],
  );
});

test("the door offers no state and no class of the kernel's", () => {
  const offered = Object.entries({ ...door, ...door.inspection });
  assert.ok(offered.length > 0);
  const raw = offered.filter(([, value]) =>
    value === kernel || Object.values(kernel).includes(Object(value)) ||
    (typeof value === "function" && /^class\b/.test(String(value)))
  );
  assert.deepEqual(raw.map(([name]) => name), []);
});

test("no run-time imports form a circle", () => {
  const atRunTime = Map.groupBy(
    imports.filter(({ typeOnly }) => !typeOnly),
    ({ from }) => from,
  );
  const cleared = new Set();
  function visit(path, trail) {
    assert.ok(!trail.includes(path), [...trail, path].join(" imports "));
    if (cleared.has(path)) return;
    for (const { to } of atRunTime.get(path) ?? []) visit(to, [...trail, path]);
    cleared.add(path);
  }
  for (const { path } of sources) visit(path, []);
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
  assert.deepEqual(
    Object.keys(npm.exports),
    [...Object.keys(deno.exports), "./package.json"],
  );
});
