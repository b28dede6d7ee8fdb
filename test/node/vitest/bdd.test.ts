import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { filesOf } from "../recipes/pages.ts";

const project = fileURLToPath(new URL("../../..", import.meta.url));
const folder = fs.mkdtempSync(join(tmpdir(), "espalier-vitest-"));

const inFolder = (command: string, ...args: string[]) =>
  spawnSync(command, args, { cwd: folder, encoding: "utf8" });

before(() => {
  fs.cpSync(new URL("fixture", import.meta.url), folder, { recursive: true });
  const install = inFolder("npm", "install", "--no-audit", "--no-fund");
  assert.equal(install.status, 0, install.stderr);
  for (const part of ["package.json", "dist"]) {
    const installed = join(folder, "node_modules/@espalier/core", part);
    fs.cpSync(join(project, part), installed, { recursive: true });
  }
});

after(() => fs.rmSync(folder, { recursive: true }));

test("bdd runs operations under Vitest, and closes their setup pass or fail", () => {
  const vitest = "node_modules/vitest/vitest.mjs";
  const { stdout, stderr } = inFolder(
    process.execPath,
    vitest,
    "run",
    "--reporter=json",
  );
  assert.equal(stderr, "");
  const results = JSON.parse(stdout).testResults[0].assertionResults;
  assert.deepEqual(
    results.map(({ title, status }: Record<string, string>) => [title, status]),
    [
      ["reads what beforeEach set", "passed"],
      ["is skipped", "skipped"],
      ["fails an expectation", "failed"],
      ["fails by timing out", "failed"],
      ["has closed everything, pass or fail", "passed"],
      ["keeps its virtual clock", "passed"],
    ],
  );
  assert.match(results[2].failureMessages[0], /expected 'ada' to be 'grace'/);
});

test("the compiler accepts Vitest as a runner, and no less", () => {
  fs.writeFileSync(
    join(folder, "types.ts"),
    `import * as vitest from "vitest";
    import { bdd } from "@espalier/core/testing";
    const { describe, it, beforeEach, afterEach, beforeAll, afterAll } = vitest;
    bdd(vitest);
    bdd({ describe, it, beforeEach, afterEach, beforeAll, afterAll });
    // @ts-expect-error
    bdd({ describe });`,
  );
  const { status, stdout } = inFolder(
    join(project, "node_modules/.bin/tsc"),
    ...["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext"],
    ...["--target", "esnext", "types.ts"],
  );
  assert.equal(status, 0, stdout);
});

test("the Vitest recipe compiles and passes, and without bdd a generator passes unrun", () => {
  const [[file, text]] = filesOf("vitest");
  fs.mkdirSync(join(folder, "recipe"));
  fs.writeFileSync(join(folder, "recipe", file), text);
  fs.writeFileSync(
    join(folder, "recipe/unrun.test.js"),
    `import { it } from "vitest";
    it("is never run", function* () { throw new Error("ran"); });`,
  );
  const checked = inFolder(
    join(project, "node_modules/.bin/tsc"),
    ...["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext"],
    `recipe/${file}`,
  );
  assert.equal(checked.status, 0, checked.stdout);
  const { status, stdout } = inFolder(
    process.execPath,
    ...["node_modules/vitest/vitest.mjs", "run", "--reporter=json", "recipe/"],
  );
  assert.equal(status, 0, stdout);
  assert.equal(JSON.parse(stdout).numPassedTests, 2);
});
