import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { runtime, start } from "./subprocess.ts";

const script = new URL("./programs.ts", import.meta.url);
const launch = (...args) => start(script, args);

async function signalled(signal, ...args) {
  const program = launch(...args);
  await program.printed("ready");
  program.signal(signal);
  return program.ended;
}

const brief = async (ending) => {
  const { status, out } = await ending;
  return [status, out];
};

test("SIGHUP is left to the program's own listener, but not to signal-exit's", async () => {
  assert.deepEqual(await brief(signalled("SIGHUP", "reloads")), [
    0,
    "ready\nreloaded\ncleaned\n",
  ]);
  assert.deepEqual(await brief(signalled("SIGHUP", "besideSignalExit")), [
    129,
    "ready\ncleaned\n",
  ]);
});

test("SIGHUP is left to a listener of Deno's own, until that is removed", {
  skip: runtime !== "deno",
}, async () => {
  const program = launch("reloadsOnDeno");
  await program.printed("listening");
  program.signal("SIGHUP");
  await program.printed("ready");
  program.signal("SIGHUP");
  assert.deepEqual(await brief(program.ended), [
    129,
    "listening\nready\ncleaned\n",
  ]);
});

/** Starts a command in a terminal, closes the terminal once the command is ready, and prints its status. */
const IN_TERMINAL = `
import os, pty, sys
pid, terminal = pty.fork()
if not pid: os.execv(sys.argv[1], sys.argv[1:])
seen = b""
while b"ready" not in seen: seen += os.read(terminal, 999)
os.close(terminal)
print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))`;

test(
  "when a real terminal closes, cleanup that logs still finishes, and the status is 129",
  {
    skip: spawnSync("python3", ["-c", "import pty"]).status !== 0,
  },
  async () => {
    const folder = mkdtempSync(join(tmpdir(), "espalier-terminal-"));
    const file = join(folder, "result");
    try {
      const { out } = await start(script, ["logsAsItCloses", file], {
        under: ["python3", "-c", IN_TERMINAL],
        allow: [`--allow-write=${folder}`],
      }).ended;
      assert.deepEqual([out, readFileSync(file, "utf8")], ["129\n", "closed"]);
    } finally {
      rmSync(folder, { recursive: true });
    }
  },
);

// Node resets the signal as it starts, whatever nohup did.
test("under nohup, SIGHUP stays ignored", {
  skip: process.platform !== "linux" || runtime === "node",
}, async () => {
  const program = start(script, ["ready"], { under: ["nohup"], allow: ["-A"] });
  await program.printed("ready");
  program.signal("SIGHUP");
  program.signal("SIGTERM");
  assert.equal((await program.ended).status, 143);
});

test("on Windows, Ctrl-Break tears down and exits 149", {
  // Deno drops the listener on any other system.
  skip: runtime === "deno",
}, async () => {
  assert.deepEqual(await brief(launch("windowsBreak").ended), [
    149,
    "cleaned\n",
  ]);
});

// One test, so that the programs spend their seconds together.
test("a launcher's copy of Ctrl-C ends only a teardown that could never finish", async () => {
  const results = ["0", "200", "slow", "stuck"].map((cleanup) =>
    brief(signalled("SIGINT", "forwarded", cleanup))
  );
  const cleaned = [130, "ready\ncleaned\n"];
  assert.deepEqual(await Promise.all(results), [cleaned, cleaned, cleaned, [
    130,
    "ready\n",
  ]]);
});

// On Deno and Bun the write itself blocks, so the program never hears the signal.
test("after a signal, a reader that has stopped does not hold the process", {
  skip: runtime !== "node",
}, async () => {
  const ways = [["SIGTERM", "running"], ["SIGINT", "draining"], [
    "SIGHUP",
    "draining",
  ]];
  const statuses = ways.map(async ([signal, stage]) => {
    const program = launch("floodsAndWaits", stage);
    program.streams.out.pause();
    await program.printed("ready", "err");
    program.signal(signal);
    const [status] = await once(program.child, "exit");
    program.streams.out.resume();
    await program.ended;
    return status;
  });
  assert.deepEqual(await Promise.all(statuses), [143, 130, 129]);
});

test("after a signal, a reader that goes on gets everything", async () => {
  const program = launch("floodsAndWaits", "running");
  await program.printed("ready", "err");
  program.signal("SIGTERM");
  const { status, out } = await program.ended;
  assert.deepEqual([status, out.replace(/[^x]/g, "").length], [143, 2_000_000]);
});

test("beforeExit listeners run once after teardown, however the program ends, within limits", async () => {
  const flushes = (...args) => launch("flushes", ...args).ended;
  const [endless, rejects, ...others] = await Promise.all([
    flushes("endless"),
    flushes("rejects"),
    flushes("timer"),
    flushes("timer", "stray"),
    flushes("timer", "exit"),
    signalled("SIGTERM", "flushes", "timer", "signal"),
    flushes("promise", "stray"),
    flushes("code"),
    signalled("SIGTERM", "flushes", "signal", "stray"),
  ]);
  assert.deepEqual(await Promise.all(others.map(brief)), [
    [0, "cleaned\nflushed 0\n"],
    [0, "cleaned\nflushed 0\n"],
    [3, "cleaned\nflushed 3\n"],
    [143, "ready\ncleaned\nflushed 143\n"],
    [0, "cleaned\nflushed 0\n"],
    [7, "cleaned\n"],
    [143, "cleaned\nready\nflushed\n"],
  ]);
  assert.deepEqual([endless.status, rejects.status], [0, 1]);
  assert.match(endless.err, /Gave up waiting for a beforeExit listener/);
  assert.match(rejects.err, /boom/);
});

test("code given on the command line gets every argument", () => {
  const entry = JSON.stringify(import.meta.resolve("@espalier/core"));
  const code =
    `import(${entry}).then(({ main }) => main(function* (args) { console.log(args.join()); }))`;
  const forms = runtime === "deno"
    ? [["eval", code]]
    : [["-e", code], [`--eval=${code}`]];
  for (const form of forms) {
    const out = execFileSync(process.execPath, [...form, "first", "second"]);
    assert.equal(String(out), "first,second\n");
  }
});
