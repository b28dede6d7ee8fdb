import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { randomInt } from "node:crypto";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";

/** The processes that the operating system lists, zombies aside. */
export function processes() {
  const columns = "pid=,ppid=,stat=,args=";
  return execFileSync("ps", ["-A", "-ww", "-o", columns], { encoding: "utf8" })
    .trim().split("\n")
    .map((line) => /^\s*(\d+)\s+(\d+)\s+(\S+)\s+(.*)/.exec(line) ?? [])
    .filter(([line, , , state]) => line && !state.startsWith("Z"))
    .map(([, pid, parent, state, args]) => ({
      pid: Number(pid),
      parent: Number(parent),
      state,
      args,
    }));
}

/** A long `sleep` whose argument no other process has, so that it can be looked for, as can a shell that names it. */
export function sleeper() {
  const seconds = `120.${randomInt(1e11, 1e12)}`;
  const running = () =>
    processes().filter(({ args }) => args.includes(seconds));
  return {
    seconds,
    sleep: `sleep ${seconds}`,
    running,
    assertGone: () => assert.deepEqual(running(), []),
  };
}

/** Polls for a state of the operating system that no event announces. */
export async function eventually(what, condition) {
  for (let wait = 40; !condition(); wait *= 2) {
    assert.ok(wait < 30_000, `never happened: ${what}`);
    await delay(wait);
  }
}

export async function inFolder(body) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "espalier-")));
  try {
    return await body(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export const sh = (script, ...args) => ["sh", ["-c", script, "sh", ...args]];
