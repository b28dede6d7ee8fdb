import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { start } from "../host/subprocess.ts";
import { eventually, inFolder, processes, sleeper } from "./support.ts";

const PARENT = new URL("parent.mjs", import.meta.url);
const launch = (...args) => start(PARENT, args, { allow: ["-A"] });

/** Ends a program whose child and grandchild ignore SIGTERM, and waits for both to go. */
async function endWith(ending, act = () => {}) {
  const { sleep, running } = sleeper();
  const parent = launch(ending, `trap '' TERM; ${sleep} & echo; wait`);
  await parent.printed("ready");
  await act(parent);
  const { status } = await parent.ended;
  await eventually("the children's end", () => running().length === 0);
  return status;
}

test("process.exit leaves no orphan", async () => {
  assert.equal(await endWith("exit"), 3);
});

test("a second Ctrl-C leaves no orphan", async () => {
  const status = await endWith("main", async ({ signal, printed, ended }) => {
    signal("SIGINT");
    await printed("closing");
    // One that comes straight after the first is taken for a launcher's copy.
    const impatience = setInterval(() => {
      try {
        signal("SIGINT");
      } catch { /* It has just ended. */ }
    }, 50);
    await ended.finally(() => clearInterval(impatience));
  });
  assert.equal(status, 130);
});

test("SIGKILL leaves no orphan, and no watchdog", async () => {
  let watchdog;
  const status = await endWith("wait", ({ child, signal }) => {
    watchdog = processes().find(({ parent, args }) =>
      parent === child.pid && args.includes("espalier watchdog")
    );
    signal("SIGKILL");
  });
  assert.equal(status, "SIGKILL");
  await eventually(
    "the watchdog's end",
    () => !processes().some(({ pid }) => pid === watchdog.pid),
  );
});

test("without main, Ctrl-C still ends the program, and its children get SIGTERM", () =>
  inFolder(async (folder) => {
    const { sleep, running } = sleeper();
    const heard = join(folder, "heard");
    const parent = launch(
      "wait",
      `trap ': > "${heard}"' TERM; ${sleep} & echo; wait`,
    );
    await parent.printed("ready");
    parent.signal("SIGINT");
    assert.equal((await parent.ended).status, "SIGINT");
    await eventually("the children's end", () => running().length === 0);
    assert.ok(existsSync(heard));
  }));

test("a program whose processes have ended exits by itself", async () => {
  const { status, out, err } = await launch("return", "echo; exec cat").ended;
  assert.deepEqual([status, out, err], [0, "ready\nclosing\n", ""]);
});
