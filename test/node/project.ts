// A user's project in a temporary folder, with the built package installed.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { after, before } from "node:test";
import { fileURLToPath } from "node:url";

export const repository = fileURLToPath(new URL("../..", import.meta.url));

const manifest = JSON.parse(fs.readFileSync(join(repository, "package.json")));

/** What a user imports for each entry. */
export const specifiers = Object.keys(manifest.exports)
  .filter((entry) => entry !== "./package.json")
  .map((entry) => manifest.name + entry.slice(1));

/** Copies `fixture` and installs its packages, for the tests of one file. */
export function useProject(fixture) {
  const folder = fs.realpathSync(
    fs.mkdtempSync(join(tmpdir(), "espalier-project-")),
  );
  // Without node:test's variable, a child behaves as a program and not as a test.
  const { NODE_TEST_CONTEXT: _, ...env } = process.env;

  /** Runs a command that must succeed, and gives its standard output. */
  const sh = (command, ...args) =>
    new Promise((resolve, reject) =>
      execFile(
        command,
        args,
        { cwd: folder, env, timeout: 300_000 },
        (error, stdout) =>
          error
            ? reject(new Error(`${error.message}\n${stdout}`))
            : resolve(stdout),
      )
    );

  function write(name, text) {
    fs.mkdirSync(dirname(join(folder, name)), { recursive: true });
    fs.writeFileSync(join(folder, name), text);
  }

  before(async () => {
    assert.ok(fs.existsSync(join(repository, "dist")), "Run npm run build");
    fs.cpSync(fixture, folder, { recursive: true });
    fs.cpSync(
      join(repository, "test/guarantees.cjs"),
      join(folder, "guarantees.cjs"),
    );
    await sh("npm", "install", "--no-audit", "--no-fund", "--prefer-offline");
    for (const part of ["package.json", "dist"]) {
      const installed = join(folder, "node_modules", manifest.name, part);
      fs.cpSync(join(repository, part), installed, { recursive: true });
    }
  });
  after(() => fs.rmSync(folder, { recursive: true, force: true }));

  const node = (...args) => sh(process.execPath, ...args);
  return { folder, sh, node, write };
}
