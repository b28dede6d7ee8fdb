import assert from "node:assert/strict";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { exit, run } from "@espalier/core";
import { start } from "./subprocess.ts";

const script = new URL("./programs.ts", import.meta.url);
const outcome = (...args) => start(script, args).ended;

test("exit cannot be caught, runs cleanup, and prints its message to stderr", async () => {
  assert.deepEqual(await outcome("exits", "7", "bad flag"), {
    status: 7,
    out: "finally\ncleaned\n",
    err: "bad flag\n",
  });
});

test("the message of exit(0) goes to stdout, after teardown", async () => {
  assert.deepEqual(await outcome("exits", "0", "100%d done"), {
    status: 0,
    out: "finally\ncleaned\n100%d done\n",
    err: "",
  });
});

for (
  const place of [
    "ensure",
    "finally",
    "shield",
    "resource",
    "all",
    "a task that cleanup joins",
  ]
) {
  test(`exit inside ${place} never returns, and other cleanup runs`, async () => {
    assert.deepEqual(await outcome("exitsFrom", place), {
      status: 5,
      out: "cleaned\n",
      err: "",
    });
  });
}

test("of two exits the first status stands, and both messages are printed", async () => {
  const { status, err } = await outcome("exitsTwice");
  assert.deepEqual([status, err], [3, "earlier\nlater\n"]);
});

test("a teardown error after exit(0) is printed, and the status is 1", async () => {
  const { status, out, err } = await outcome("badTeardown", "exit");
  assert.deepEqual([status, out], [1, "cleaned\n"]);
  assert.match(err, /boom/);
});

test("exit outside main is an error that names the remedy", async () => {
  await assert.rejects(run(() => exit(0)), /start the program with main\(\)/);
  const { status, err } = await outcome("exitsFromRun");
  assert.equal(status, 1);
  assert.match(err, /Cannot exit outside main\(\)/);
});

test("a status that a host would mangle is refused", () => {
  for (const status of [-1, 256, 1.5, NaN, "1", undefined]) {
    assert.throws(() => exit(status), {
      name: "TypeError",
      message: new RegExp(`from 0 to 255, received "?${status}"?$`),
    });
  }
});

test("exit from a second installed copy ends the first copy's main", async () => {
  const entry = new URL(import.meta.resolve("@espalier/core"));
  const folder = mkdtempSync(join(tmpdir(), "espalier-copy-"));
  try {
    const copy = join(folder, basename(entry.pathname));
    cpSync(entry, copy);
    cpSync(new URL("lib", entry), join(folder, "lib"), { recursive: true });
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
    const args = ["exitsFromCopy", pathToFileURL(copy).href];
    const allow = [`--allow-read=${folder}`];
    assert.deepEqual(await start(script, args, { allow }).ended, {
      status: 6,
      out: "copy\ncleaned\n",
      err: "",
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
});
