import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";

const project = fileURLToPath(new URL("../../..", import.meta.url));
const folder = fs.mkdtempSync(join(tmpdir(), "espalier-runners-"));

// A test that is not halted would keep its runner from ever ending.
const inFolder = (command: string, ...args: string[]) =>
  spawnSync(command, args, { cwd: folder, encoding: "utf8", timeout: 120_000 });
const read = (file: string) => fs.readFileSync(join(folder, file), "utf8");

before(() => {
  fs.cpSync(new URL("fixture", import.meta.url), folder, { recursive: true });
  const flags = ["--no-audit", "--no-fund", "--prefer-offline"];
  const install = inFolder("npm", "install", "--ignore-scripts", ...flags);
  assert.equal(install.status, 0, install.stderr);
  for (const part of ["package.json", "dist"]) {
    const installed = join(folder, "node_modules/@espalier/core", part);
    fs.cpSync(join(project, part), installed, { recursive: true });
  }
});

after(() => fs.rmSync(folder, { recursive: true }));

const EXPECTED = {
  "reads what beforeEach set": "passed",
  "is skipped": "pending",
  "is skipped with options": "pending",
  "fails an assertion": "failed",
  "fails by timing out": "failed",
  "is skipped too": "pending",
  "sleeps for an hour": "passed",
  "fails behind a heartbeat": "failed",
  "has closed everything, pass or fail": "passed",
  "explores": "passed",
};

/** Checks the status of each test, and that the runner ended by itself and printed why each failed. */
function check(statuses: string[][], ended, timedOut: RegExp, report = "") {
  const output = ended.stdout + ended.stderr + report;
  assert.deepEqual(Object.fromEntries(statuses), EXPECTED, output);
  assert.equal(ended.error, undefined);
  assert.match(output, /ada is not grace/);
  assert.match(output, timedOut);
  assert.match(output, /given up on a test[^]*waiting on the reply/);
  assert.doesNotMatch(output, /HaltError/);
}

function jest(file: string) {
  const ended = inFolder(
    process.execPath,
    ...["--experimental-vm-modules", "node_modules/jest/bin/jest.js"],
    ...["--json", "--outputFile=jest.json", "--runTestsByPath", file],
  );
  const [{ assertionResults }] = JSON.parse(read("jest.json")).testResults;
  const statuses = assertionResults.map(({ title, status }) => [title, status]);
  return { ended, statuses };
}

for (const file of ["jest.spec.js", "globals.spec.js"]) {
  test(`bdd runs operations under Jest, and halts a test that times out: ${file}`, () => {
    const { statuses, ended } = jest(file);
    check(statuses, ended, /Exceeded timeout of 20 ms/);
  });
}

test("bdd works beside Jest's fake timers, and names an option that Jest lacks", () => {
  const { statuses, ended } = jest("jest-timers.spec.js");
  assert.equal(ended.status, 0, ended.stderr);
  assert.equal(statuses.length, 2);
});

for (const file of ["mocha.spec.js", "globals.spec.js"]) {
  test(`bdd runs operations under Mocha, and halts a test that times out: ${file}`, () => {
    const ended = inFolder(
      process.execPath,
      ...["node_modules/mocha/bin/mocha.js", "--timeout=60000", file],
      ...["--reporter=json", "--reporter-option", "output=mocha.json"],
    );
    const report = read("mocha.json");
    const { passes, failures, pending } = JSON.parse(report);
    const statuses = Object.entries({
      passed: passes,
      failed: failures,
      pending,
    }).flatMap(([status, tests]) => tests.map(({ title }) => [title, status]));
    check(statuses, ended, /Timeout of 20ms exceeded/, report);
  });
}

test("bdd runs operations under bun:test, and halts a test that times out", () => {
  const ended = inFolder(
    ...["npx", "-y", "bun@1.4.5", "test", "./bun.spec.js"],
    ...["--reporter=junit", "--reporter-outfile=bun.xml"],
  );
  const cases = read("bun.xml").matchAll(
    /<testcase name="([^"]*)"[^>]*>\s*(<failure|<skipped)?/g,
  );
  const statuses = [...cases].map(([, title, inside]) => [
    title,
    { "<failure": "failed", "<skipped": "pending" }[inside] ?? "passed",
  ]);
  check(statuses, ended, /timed out after 20ms/);
});

test("the compiler accepts each of them as a runner", () => {
  fs.writeFileSync(
    join(folder, "types.ts"),
    `import * as jest from "@jest/globals";
    import * as bun from "bun:test";
    import * as mocha from "mocha";
    import { bdd } from "@espalier/core/testing";
    bdd(jest);
    bdd(bun);
    bdd(mocha);
    bdd({ describe, it, before, after, beforeEach, afterEach });
    // @ts-expect-error
    bdd({ describe: jest.describe });`,
  );
  const { status, stdout } = inFolder(
    join(project, "node_modules/.bin/tsc"),
    ...["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext"],
    ...["--target", "esnext", "--types", "mocha,bun-types", "types.ts"],
  );
  assert.equal(status, 0, stdout);
});
