import assert from "node:assert/strict";
import { test } from "node:test";
import { run, until } from "@espalier/core";
import { deno } from "../../bench/typecheck/compilers.ts";
import { page as search } from "../../examples/react-search/page.ts";
import { usePage } from "../../examples/serve-page.ts";
import { page as transition } from "../../examples/transition/page.ts";

function* get(address, path) {
  const response = yield* until(fetch(new URL(path, address)));
  return `${response.status} ${yield* until(response.text())}`;
}

const start = (...args) =>
  deno("run", "-A", "examples/transition/main.ts", ...args);

test("the search page is bundled, and served with its catalogue", () =>
  run(function* () {
    const address = yield* usePage(search);
    assert.match(yield* get(address, "/"), /^200 .*Fruit trees/s);
    assert.ok((yield* get(address, "/page.js")).includes("Name or species"));
    assert.match(yield* get(address, "/search?q=QUINCE"), /^200 .*Cydonia/);
    assert.match(yield* get(address, "/app.tsx"), /^404/);
  }));

test("a port that is in use is named, with the remedy", () =>
  run(function* () {
    const { port } = new URL(yield* usePage(transition));
    const { success, text } = yield* until(start("--port", port));
    assert.equal(success, false);
    assert.match(text, /is in use: choose another with --port/);
  }));

test("a bad port or option gets the usage", async () => {
  for (const args of [["--port", "http"], ["--port=65536"], ["--prot"]]) {
    const { success, text } = await start(...args);
    assert.equal(success, false);
    assert.match(text, /Usage: \[--port/);
  }
});
