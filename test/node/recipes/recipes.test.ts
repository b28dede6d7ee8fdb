// Compiles the code on the pages of docs/recipes, and runs the fixture's specs against it.
import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { before, describe, test } from "node:test";
import { repository, useProject } from "../project.ts";
import { blocksOf, filesOf } from "./pages.ts";

const WITH_SPECS = [
  "hono",
  "express",
  "transaction",
  "pool",
  "fetch",
  "websocket",
  "mutex",
];
/** Run where their packages are already installed: in ../commonjs, ../vitest and ../lint. */
const ELSEWHERE = ["jest", "vitest", "eslint"];

const { node, sh, write } = useProject(new URL("fixture", import.meta.url));

test("every recipe is tested, and is in the index", () => {
  const pages = [...WITH_SPECS, ...ELSEWHERE].map((name) => `${name}.md`);
  const folder = join(repository, "docs/recipes");
  assert.deepEqual(fs.readdirSync(folder).sort(), pages.sort());
  const index = fs.readFileSync(`${folder}.md`, "utf8");
  for (const page of pages) {
    assert.ok(index.includes(`(recipes/${page})`), page);
  }
});

describe("compiled strictly", () => {
  before(async () => {
    for (const [file, text] of WITH_SPECS.flatMap(filesOf)) write(file, text);
    await sh(join(repository, "node_modules/.bin/tsc"));
  });

  // A process each, so that an unhandled rejection or a handle left open fails that recipe.
  for (const name of WITH_SPECS) {
    test(`the ${name} recipe does what its page says`, async () => {
      const report = await node("--test-reporter=tap", `${name}.spec.js`);
      assert.match(report, /^# pass [1-9]/m);
    });
  }

  test("the mutex recipe prints what its page shows", async () => {
    const shown = blocksOf("mutex").find(({ language }) => language === "text");
    assert.equal(await node("mutex.js"), shown.text);
  });
});
