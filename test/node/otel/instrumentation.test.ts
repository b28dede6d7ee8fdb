import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

const project = fileURLToPath(new URL("../../..", import.meta.url));
const folder = fs.mkdtempSync(join(tmpdir(), "espalier-otel-"));
const manual = join(folder, "manual.mjs");
const service = join(project, "examples/server/main.ts");

before(() => {
  fs.cpSync(new URL("fixture", import.meta.url), folder, { recursive: true });
  const install = spawnSync("npm", ["install", "--no-audit", "--no-fund"], {
    cwd: folder,
    encoding: "utf8",
  });
  assert.equal(install.status, 0, install.stderr);
  for (const part of ["package.json", "dist"]) {
    const installed = join(folder, "node_modules/@espalier/core", part);
    fs.cpSync(join(project, part), installed, { recursive: true });
  }
  const page = fs.readFileSync(join(project, "docs/opentelemetry.md"), "utf8");
  const blocks = [...page.matchAll(/```ts\n([^]*?)```/g)].map((it) => it[1]);
  for (const name of ["get", "serve"]) {
    const code = blocks.find((it) => it.includes(`export function ${name}(`));
    fs.writeFileSync(join(folder, `${name}.ts`), code);
  }
});

after(() => fs.rmSync(folder, { recursive: true }));

/** Starts a program with the SDK preloaded. It is killed when the test ends. */
function start(t, instrumented, ...args) {
  const sdk = pathToFileURL(join(folder, "sdk.mjs")).href;
  const child = spawn(
    process.execPath,
    ["--import", "tsx", "--import", sdk, ...args],
    {
      cwd: project,
      env: { ...process.env, INSTRUMENTED: `${instrumented}` },
      stdio: ["ignore", "pipe", "inherit"],
    },
  );
  t.after(() => child.kill("SIGKILL"));
  const lines = createInterface({ input: child.stdout })
    [Symbol.asyncIterator]();
  const line = async () => (await lines.next()).value;
  return {
    address: async () => new URL((await line()).split(" ").at(-1)),
    async spans(count) {
      const spans = [];
      while (spans.length < count) spans.push(JSON.parse(await line()));
      return spans;
    },
  };
}

/** Follows the spans down from the root. It stops short if the trace forks or breaks. */
function chain(spans) {
  const found = [];
  let parent;
  for (;;) {
    const next = spans.filter((span) => span.parent === parent);
    if (next.length !== 1 || next[0].trace !== spans[0].trace) return found;
    found.push(`${next[0].kind} by ${next[0].by}`);
    parent = next[0].span;
  }
}

for (const instrumented of [false, true]) {
  const how = `${instrumented ? "with" : "without"} instrumentation`;
  const served = instrumented
    ? ["SERVER by http", "INTERNAL by core"]
    : ["SERVER by core"];

  test(`the manual's client and server make one trace, ${how}`, async (t) => {
    const server = start(t, instrumented, manual, "serve");
    const { href } = await server.address();
    const clients = { get: ["CLIENT by core"] };
    if (instrumented) clients.plain = ["INTERNAL by core", "CLIENT by undici"];
    for (const [role, sent] of Object.entries(clients)) {
      const spans = [
        ...await start(t, instrumented, manual, role, href).spans(sent.length),
        ...await server.spans(served.length),
      ];
      assert.deepEqual(chain(spans), [...sent, ...served]);
    }
  });

  test(`the server example's relay makes one trace, ${how}`, async (t) => {
    const flags = [service, "--port=0", "--trace=1", "--deadline=600000"];
    const back = start(t, instrumented, ...flags);
    const upstream = `--upstream=${(await back.address()).port}`;
    const front = start(t, instrumented, ...flags, upstream);
    const response = await fetch(await front.address());
    assert.deepEqual(await response.json(), { id: 1 });
    const spans = [
      ...await front.spans(served.length + 1),
      ...await back.spans(served.length),
    ];
    assert.deepEqual(chain(spans), [...served, "CLIENT by core", ...served]);
  });
}
