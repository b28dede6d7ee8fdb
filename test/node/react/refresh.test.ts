import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

const project = fileURLToPath(new URL("../../..", import.meta.url));

test("Fast Refresh runs each edited operation once, and keeps state", (t) => {
  const folder = fs.mkdtempSync(join(tmpdir(), "espalier-react-"));
  t.after(() => fs.rmSync(folder, { recursive: true }));
  const inFolder = (command, ...args) =>
    spawnSync(command, args, { cwd: folder, encoding: "utf8" });
  fs.cpSync(new URL("fixture", import.meta.url), folder, { recursive: true });
  const install = inFolder("npm", "install", "--no-audit", "--no-fund");
  assert.equal(install.status, 0, install.stderr);
  for (const part of ["package.json", "dist"]) {
    const installed = join(folder, "node_modules/@espalier/core", part);
    fs.cpSync(join(project, part), installed, { recursive: true });
  }

  const { stdout, stderr } = inFolder(process.execPath, "refresh.mjs");
  assert.equal(stderr, "");
  const states = ["0", "1", "2"];
  const inTurn = ["+one", "-one", "+two", "-two", "+three", "-three"];
  assert.deepEqual(JSON.parse(stdout), {
    useOperation: { trace: inTurn, states },
    useSuspenseOperation: {
      trace: ["+one", "+two", "-one", "+three", "-two", "-three"],
      states,
    },
    factory: { trace: inTurn, states },
  });
});
