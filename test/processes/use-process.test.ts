import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { all, race, run, scoped, sleep, spawn } from "@espalier/core";
import { ProcessError, useProcess } from "@espalier/core/node";
import { failure, pass } from "../support.ts";
import { runtime, start } from "../host/subprocess.ts";
import { inFolder, sh, sleeper } from "./support.ts";

const MIB = 1024 * 1024;

function* text(output) {
  return Buffer.concat(yield* output.toArray()).toString();
}

const size = (output) => output.reduce((sum, chunk) => sum + chunk.length, 0);

test("a process has a pid, two outputs and a status, and no status is an error", () =>
  run(function* () {
    const child = yield* useProcess(...sh("echo $$; echo err >&2; exit 4"));
    assert.deepEqual(
      yield* all([text(child.stdout), text(child.stderr), child.exit]),
      [`${child.pid}\n`, "err\n", { code: 4, signal: null }],
    );
    assert.equal((yield* child.exit).code, 4);
  }));

test("a missing program is thrown where the process was asked for", () =>
  run(function* () {
    try {
      yield* useProcess("no-such-program");
      assert.fail("started");
    } catch (error) {
      assert.ok(error instanceof ProcessError);
      assert.match(error.message, /not found on PATH/);
    }
  }));

test("a conversation goes on from where the last reader left", () =>
  run(function* () {
    const cat = yield* useProcess("cat");
    for (const word of ["one", "two"]) {
      yield* cat.stdin.write(`${word}\n`);
      assert.equal(yield* cat.stdout.lines().first(), word);
    }
    yield* cat.stdin.write(new Uint8Array([33]));
    yield* cat.stdin.end();
    assert.equal(yield* text(cat.stdout), "!");
    assert.equal((yield* cat.exit).code, 0);
  }));

test("input is the whole of stdin", () =>
  run(function* () {
    const cat = yield* useProcess("cat", [], { input: "all" });
    assert.equal(yield* text(cat.stdout), "all");
  }));

test("readers at the same time each get everything", () =>
  run(function* () {
    const child = yield* useProcess("seq", ["100000"]);
    const [a, b] = yield* all([text(child.stdout), text(child.stdout)]);
    assert.equal(a.length, 588_895);
    assert.ok(a === b);
  }));

test("a halted read loses nothing", () =>
  run(function* () {
    const child = yield* useProcess("seq", ["100000"]);
    const reader = yield* child.stdout;
    let total = 0;
    for (let done = false; !done;) {
      const read = function* () {
        const item = yield* reader.next();
        if (item.done) done = true;
        else total += item.value.length;
      };
      yield* race([read(), pass()]);
      yield* race([read(), sleep(0)]);
    }
    assert.equal(total, 588_895);
  }));

test("with no reader the child is not blocked, and exactly the latest 1 MiB is kept", () =>
  run(function* () {
    const child = yield* useProcess(
      ...sh("head -c 10000000 /dev/zero; echo end"),
    );
    assert.equal((yield* child.exit).code, 0);
    const kept = yield* text(child.stdout);
    assert.equal(kept.length, MIB);
    assert.ok(kept.endsWith("\0end\n"));
  }));

test("the output that is kept starts at a whole character", () =>
  run(function* () {
    for (const end of ["a", "ab", "abc", "abcd"]) {
      const input = "😀".repeat(MIB / 4 + 1000) + end;
      const child = yield* useProcess("cat", [], { input });
      yield* child.exit;
      const kept = yield* child.stdout.lines().first();
      assert.ok(kept === "😀".repeat(MIB / 4 - Number(end === "abcd")) + end);
    }
  }));

test("a reader of 100 MB gets every byte", () =>
  run(function* () {
    const child = yield* useProcess("head", ["-c", "100000000", "/dev/zero"]);
    assert.equal(yield* size(child.stdout), 100_000_000);
  }));

test("a reader that waits holds the child back, until it leaves", () =>
  inFolder((cwd) =>
    run(function* () {
      const child = yield* useProcess(
        ...sh("head -c 8000000 /dev/zero; touch finished"),
        { cwd },
      );
      yield* scoped(function* () {
        const reader = yield* child.stdout;
        yield* reader.next();
        yield* sleep(200);
        assert.equal(existsSync(join(cwd, "finished")), false);
      });
      assert.equal((yield* child.exit).code, 0);
    })
  ));

test("exit does not wait for a reader, who still gets the last of the output", () =>
  run(function* () {
    const child = yield* useProcess("head", ["-c", "100000", "/dev/zero"]);
    const reader = yield* child.stdout;
    yield* child.exit;
    let total = 0;
    for (let item; !(item = yield* reader.next()).done;) {
      total += item.value.length;
    }
    assert.equal(total, 100_000);
  }));

test("a write waits for the child to read", () =>
  run(function* () {
    const child = yield* useProcess(
      ...sh("trap 'exec wc -c' USR1; echo; while :; do sleep 0.05; done"),
    );
    yield* child.stdout.first();
    let written = false;
    const writer = yield* spawn(function* () {
      yield* child.stdin.write(new Uint8Array(8 * MIB));
      written = true;
      yield* child.stdin.end();
    });
    yield* sleep(100);
    assert.equal(written, false);
    child.kill("SIGUSR1");
    yield* writer;
    assert.equal(Number(yield* text(child.stdout)), 8 * MIB);
  }));

const CLOSED = /Cannot write to .*: its standard input is closed/;

test("a write fails after end, and after the child has exited", async () => {
  for (
    const close of [(cat) => cat.stdin.end(), (cat) => (cat.kill(), cat.exit)]
  ) {
    const error = await failure(run(function* () {
      const cat = yield* useProcess("cat");
      yield* close(cat);
      yield* cat.stdin.end();
      yield* cat.stdin.write("late");
    }));
    assert.match(error.message, CLOSED);
  }
});

test("a write that is waiting fails when the child exits", async () => {
  const error = await failure(run(function* () {
    const child = yield* useProcess("head", ["-c", "1"]);
    yield* child.stdin.write(new Uint8Array(8 * MIB));
  }));
  assert.match(error.message, CLOSED);
});

test("a write fails if a running child has closed its input", {
  skip: runtime === "bun" && "Bun drops such a write without an error",
}, async () => {
  const { sleep, assertGone } = sleeper();
  // In a process of its own: a fork by another test's thread holds the pipe open for a moment.
  const { status, out, err } = await start(
    new URL("closed-input.mjs", import.meta.url),
    [`exec <&-; echo; exec ${sleep}`],
    { allow: ["-A"] },
  ).ended;
  assert.equal(status, 0, err);
  const error = JSON.parse(out);
  assert.match(error.message, CLOSED);
  assert.equal(error.cause.code, "EPIPE");
  assertGone();
});

test("kill sends a signal, and does nothing once the process has ended", () =>
  run(function* () {
    const child = yield* useProcess("cat");
    assert.throws(() => child.kill("SIGNONE"), /name of a signal.*"SIGNONE"/);
    assert.throws(() => child.stdin.write(1), /a string or a Uint8Array/);
    child.kill("SIGHUP");
    assert.deepEqual(yield* child.exit, { code: null, signal: "SIGHUP" });
    child.kill("SIGKILL");
    child.kill();
  }));
