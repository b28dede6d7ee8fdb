import assert from "node:assert/strict";
import { closeSync, existsSync, openSync } from "node:fs";
import { test } from "node:test";
import { runtime, start } from "./subprocess.ts";

const script = new URL("./programs.ts", import.meta.url);
const launch = (...args) => start(script, args);
const outcome = (...args) => launch(...args).ended;

async function interrupted(signal, ...args) {
  const program = launch(...args);
  await program.printed("ready");
  program.signal(signal);
  return program;
}

test("main passes the arguments, tears down and exits 0, with no permissions", async () => {
  assert.deepEqual(await outcome("args", "--flag", "two words"), {
    status: 0,
    out: '["--flag","two words"]\ncleaned\n',
    err: "",
  });
});

test("a failure is printed with its stack, and the status is 1", async () => {
  const { status, out, err } = await outcome("throws");
  assert.deepEqual([status, out], [1, "cleaned\n"]);
  assert.match(err, /boom\n\s+at .*programs\.ts/);
});

test("every failure is printed, first to last", async () => {
  const { err } = await outcome("throwsMany");
  assert.deepEqual(err.match(/(?<=^error: )\w+/gim), [
    "first",
    "second",
    "third",
  ]);
});

test("any value may be thrown, even one that cannot be printed", async () => {
  const { status, out, err } = await outcome("throwsOdd");
  assert.deepEqual([status, out], [1, "cleaned\n"]);
  for (const shown of ["undefined", "null", '""', "100%s", "Symbol(odd)"]) {
    assert.ok(err.includes(`Uncaught ${shown}\n`), `${shown} in ${err}`);
  }
  assert.match(err, /bare: 1/);
});

test("a HaltError that the program throws is a failure", async () => {
  const { status, err } = await outcome("throwsHaltError");
  assert.equal(status, 1);
  assert.match(err, /halted/);
});

test("an async function as the body is named as the mistake", async () => {
  const { status, err } = await outcome("asyncBody");
  assert.equal(status, 1);
  assert.match(err, /Cannot run an async function/);
});

test("a second main in one process is refused", async () => {
  const { status, out, err } = await outcome("mainTwice");
  assert.deepEqual([status, out], [1, "cleaned\n"]);
  assert.match(err, /Cannot start main\(\) twice/);
});

test("process.exitCode stands, unless there is a failure or an exit", async () => {
  assert.equal((await outcome("exitCode")).status, 3);
  assert.equal((await outcome("exitCode", "throw")).status, 1);
  assert.equal((await outcome("exitCode", "exit")).status, 0);
});

test("Deno.exitCode stands", { skip: runtime !== "deno" }, async () => {
  assert.equal((await outcome("denoExitCode")).status, 4);
});

test("stray timers and servers do not keep the process alive", async () => {
  const allow = ["--allow-net=127.0.0.1"];
  const { status } = await start(script, ["strayHandles"], { allow }).ended;
  assert.equal(status, 0);
});

for (
  const [signal, status] of [["SIGHUP", 129], ["SIGINT", 130], ["SIGTERM", 143]]
) {
  test(`a suspended program lives until ${signal}, and exits ${status}`, async () => {
    assert.deepEqual(await (await interrupted(signal, "ready")).ended, {
      status,
      out: "ready\ncleaned\n",
      err: "",
    });
  });

  // The program hears the signal too, and its own listener takes SIGHUP from main.
  if (signal === "SIGHUP") continue;
  test(`a first ${signal} during teardown lets it finish`, async () => {
    const program = launch("signalInTeardown", signal);
    await program.printed("closing");
    program.signal(signal);
    assert.deepEqual(await program.ended, {
      status,
      out: "closing\ncleaned\n",
      err: "",
    });
  });
}

for (const second of ["SIGHUP", "SIGINT", "SIGTERM"]) {
  test(`${second} after SIGTERM lets teardown finish`, async () => {
    const program = await interrupted("SIGTERM", "signalTwice", second);
    await program.printed("closing");
    program.signal(second);
    const { status, out } = await program.ended;
    assert.deepEqual([status, out], [143, "ready\nclosing\ncleaned\n"]);
  });
}

test("Ctrl-C stops a loop of operations that never waits", async () => {
  const { status, out } = await (await interrupted("SIGINT", "spins")).ended;
  assert.deepEqual([status, out], [130, "ready\ncleaned\n"]);
});

test("a teardown error after a signal is printed", async () => {
  const program = await interrupted("SIGINT", "badTeardown");
  const { status, out, err } = await program.ended;
  assert.deepEqual([status, out], [130, "ready\ncleaned\n"]);
  assert.match(err, /boom/);
});

test("a second Ctrl-C exits at once, and prints the failures so far", async () => {
  const program = await interrupted("SIGINT", "closesSlowly");
  await program.printed("armed");
  program.signal("SIGINT");
  const { status, out, err } = await program.ended;
  assert.deepEqual([status, out], [130, "ready\nclosing\narmed\n"]);
  assert.match(err, /boom/);
  assert.doesNotMatch(err, /Still shutting down/);
});

test("on Windows, main does not listen for SIGTERM", async () => {
  assert.equal((await outcome("windows")).out, "1 0\n");
});

for (const kind of ["uncaughtException", "unhandledRejection"]) {
  test(`an ${kind} is printed once, and tears the program down`, async () => {
    const { status, out, err } = await outcome("strayError", kind);
    assert.deepEqual([status, out], [1, "cleaned\n"]);
    assert.equal(err.match(/^error: boom/gim).length, 1);
  });

  test(`an ${kind} is left to the program's own listener`, async () => {
    assert.deepEqual(await outcome("strayError", kind, "handled"), {
      status: 0,
      out: "carried on\ncleaned\n",
      err: "",
    });
  });
}

test("a rejection in the program's last step is not lost", async () => {
  const { status, err } = await outcome("lastRejection");
  assert.equal(status, 1);
  assert.match(err, /boom/);
});

/** Stops reading at the first chunk, for long enough that a careless program would have exited. */
function readSlowly(program, name) {
  const stream = program.streams[name];
  stream.once("data", () => {
    stream.pause();
    setTimeout(() => stream.resume(), 200);
  });
  return program.ended;
}

for (const name of ["out", "err"]) {
  for (const how of ["console", "write"]) {
    test(`all ${how} output reaches a slow reader of std${name}`, async () => {
      const result = await readSlowly(launch("floods", name, how), name);
      assert.equal(result[name].replace(/[^x]/g, "").length, 200 * 9999);
      assert.equal(result.status, 0);
    });
  }
}

test("output drains when the program has ended stdout itself", async () => {
  const { status, out } = await readSlowly(launch("endsOutput"), "out");
  assert.deepEqual([status, out.length], [0, 2_000_000]);
});

async function hangUp(...args) {
  const program = launch("chatters", ...args);
  await program.printed("chatter");
  program.streams.out.destroy();
  const { status, err } = await program.ended;
  return [status, err];
}

test("a closed pipe tears the program down quietly, with 141", async () => {
  assert.deepEqual(await hangUp(), [141, "torn down\n"]);
});

test("a closed pipe is left to the program's own listener", async () => {
  assert.deepEqual(await hangUp("handled"), [0, "torn down\n"]);
});

test("any other failure to write is a failure", {
  skip: !existsSync("/dev/full"),
}, async () => {
  const full = openSync("/dev/full", "w");
  const stdio = ["ignore", full, "pipe"];
  const { status, err } = await start(script, ["chatters"], { stdio }).ended;
  const mute = { stdio: ["ignore", full, full] };
  const unheard = await start(script, ["chatters"], mute).ended;
  closeSync(full);
  assert.equal(unheard.status, 1);
  assert.equal(status, 1);
  assert.match(err, /ENOSPC/);
});

test("in a page, leaving halts the program, and the back/forward cache does not", async () => {
  const { out } = await outcome("pageHides");
  assert.equal(out, "restored with 0\ncleaned\nresolved\n");
});

test("in a page, exit tears down and main resolves", async () => {
  assert.deepEqual(await outcome("pageExits"), {
    status: 0,
    out: "cleaned\nresolved\n",
    err: "no\n",
  });
});
