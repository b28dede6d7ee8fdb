import assert from "node:assert/strict";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { all, run, timeout } from "@espalier/core";
import { exec, ProcessError } from "@espalier/core/node";
import { runTest } from "@espalier/core/testing";
import { failure } from "../support.ts";
import { inFolder, sh, sleeper } from "./support.ts";

const execute = (...args) => run(() => exec(...args));

test("exec gives the status and both outputs, untrimmed", async () => {
  assert.deepEqual(await execute(...sh("echo out; echo ' err' >&2")), {
    code: 0,
    signal: null,
    stdout: "out\n",
    stderr: " err\n",
  });
});

test("exec starts nothing until it is run, and starts afresh each time", () =>
  inFolder(async (cwd) => {
    const append = exec(...sh("echo x >> log; cat log"), { cwd });
    await execute("true");
    assert.equal(existsSync(join(cwd, "log")), false);
    assert.equal((await run(() => append)).stdout, "x\n");
    assert.equal((await run(() => append)).stdout, "x\nx\n");
  }));

test("a failure has the status and output, and the end of stderr in its message", async () => {
  const error = await failure(
    execute(...sh("echo so far; seq 500 >&2; exit 3")),
  );
  assert.ok(error instanceof ProcessError);
  assert.deepEqual(
    [error.name, error.code, error.signal, error.stdout],
    ["ProcessError", 3, null, "so far\n"],
  );
  assert.match(error.stderr, /^1\n2\n[^]*\n500\n$/);
  assert.match(error.message, /^Command exited with code 3: sh -c .*\n…481\n/);
  assert.match(error.message, /\n500$/);
});

test("a child that a signal kills fails with that signal", async () => {
  const error = await failure(execute(...sh("kill -KILL $$")));
  assert.deepEqual([error.code, error.signal], [null, "SIGKILL"]);
  assert.match(error.message, /was killed by SIGKILL/);
});

test("with check: false any status is a result", async () => {
  const options = { check: false };
  assert.equal((await execute(...sh("exit 7"), options)).code, 7);
  assert.equal((await execute(...sh("kill $$"), options)).signal, "SIGTERM");
});

test("a command that cannot start names the cause, even with check: false", () =>
  inFolder(async (folder) => {
    const file = join(folder, "plain");
    writeFileSync(file, "echo no");
    for (
      const [command, args, options, message] of [
        ["no-such-program", [], {}, /no-such-program: .* not found on PATH/],
        ["echo hello", [], {}, /in an array, or set shell: true/],
        [join(folder, "missing"), [], {}, /or its interpreter, was not found/],
        [file, [], {}, /permission to execute it was denied/],
        ["true", [], { cwd: join(folder, "gone") }, /cwd must be .*gone"/],
        ["true", [], { cwd: file }, /cwd must be a directory/],
        [
          "true",
          ["x".repeat(4e6)],
          {},
          /^Cannot start true x{195}…: .*(E2BIG|too long)/,
        ],
      ]
    ) {
      const error = await failure(
        execute(command, args, { ...options, check: false }),
      );
      assert.ok(error instanceof ProcessError);
      assert.match(error.message, message);
      assert.deepEqual([error.code, error.signal], [null, null]);
      assert.match(error.cause.code, /^E/);
    }
  }));

const AWKWARD = [
  "two words",
  "",
  "$HOME",
  "`echo x`",
  "$(echo x)",
  "; echo x",
  "*",
  `'"\\`,
  "a\nb",
  "é😀",
];

test("arguments stay text, with a shell or without", async () => {
  const expected = AWKWARD.map((arg) => `<${arg}>`).join("");
  const plain = await execute("printf", ["<%s>", ...AWKWARD]);
  assert.equal(plain.stdout, expected);
  const shell = await execute("printf '<%s>'\n", AWKWARD, { shell: true });
  assert.equal(shell.stdout, expected);
});

test("with shell: true the command is a script", async () => {
  const { stdout } = await execute("echo $((1 + 2)) | tr 3 x", [], {
    shell: true,
  });
  assert.equal(stdout, "x\n");
});

test("a script that would run its arguments as a command is refused", async () => {
  const shell = true;
  for (const end of [";", " &", " &&\n", " | ", " ||", " \\\\;"]) {
    assert.throws(() => exec(`true${end}`, ["echo", "ran"], { shell }), {
      name: "TypeError",
      message: /would run its arguments as a command/,
    });
  }
  assert.equal((await execute("echo a;", [], { shell })).stdout, "a\n");
  assert.equal((await execute("echo \\;", ["a"], { shell })).stdout, "; a\n");
});

test("cwd is a path or a URL", () =>
  inFolder(async (folder) => {
    const url = pathToFileURL(folder);
    for (const cwd of [folder, url, url.href]) {
      assert.equal((await execute("pwd", [], { cwd })).stdout, `${folder}\n`);
    }
  }));

test("env adds to the environment, and undefined removes", async () => {
  process.env.ESPALIER_KEPT = "kept";
  process.env.ESPALIER_REMOVED = "removed";
  const { stdout } = await execute(
    ...sh('echo "$ADDED $ESPALIER_KEPT ${ESPALIER_REMOVED-unset}"'),
    { env: { ADDED: "a b", ESPALIER_REMOVED: undefined } },
  );
  assert.equal(stdout, "a b kept unset\n");
});

test("input is text or bytes, and characters survive being split between chunks", async () => {
  const text = `\ufeff${"é😀x".repeat(100_000)}`;
  for (const input of [text, new TextEncoder().encode(text)]) {
    assert.ok((await execute("cat", [], { input })).stdout === text);
  }
});

test("with no input, or an empty one, a command that reads gets the end at once", async () => {
  assert.equal((await execute("cat")).stdout, "");
  assert.equal((await execute("cat", [], { input: "" })).stdout, "");
});

test("a command need not read its input", async () => {
  const input = new Uint8Array(4_000_000);
  const { stdout } = await execute(...sh("exec <&-; echo done"), { input });
  assert.equal(stdout, "done\n");
});

test("output past maxOutput stops the command, and the error keeps what fitted", async () => {
  const { seconds, assertGone } = sleeper();
  const error = await failure(
    execute("yes", [seconds], { maxOutput: 1000, check: false }),
  );
  assert.ok(error instanceof ProcessError);
  assert.match(error.message, /more than maxOutput, 1000 bytes/);
  assert.equal(error.stdout, `${seconds}\n`.repeat(100).slice(0, 1000));
  assertGone();
});

test("maxOutput counts both outputs, and may be met exactly", async () => {
  const command = sh("printf abc; printf de >&2");
  assert.equal((await execute(...command, { maxOutput: 5 })).stderr, "de");
  await assert.rejects(execute(...command, { maxOutput: 4 }), /maxOutput/);
});

test("commands that run at once each get the last of their output", async () => {
  const results = await run(() =>
    all(Array.from({ length: 20 }, () => exec("seq", ["30000"])))
  );
  for (const { stdout } of results) assert.equal(stdout.length, 168_894);
});

test("a command holds the virtual clock still", async () => {
  const { stdout } = await runTest(() =>
    timeout(1, () => exec(...sh("sleep 0.05; echo in time")))
  );
  assert.equal(stdout, "in time\n");
});

test("a bad argument is refused at the call", () => {
  for (
    const [args, message] of [
      [[""], /must not be empty/],
      [[["ls"]], /the command must be a string/],
      [["ls", { cwd: "/" }], /must be an array, before options/],
      [["ls", [1]], /each argument must be a string.*received 1/],
      [["ls", ["a\0b"]], /no NUL/],
      [["ls", [], null], /options must be an object/],
      [["ls", [], { timeout: 5 }], /the options are .*received "timeout"/],
      [["ls", [], { shell: "bash" }], /shell must be true or false/],
      [["ls", [], { check: 0 }], /check must be true or false/],
      [["ls", [], { cwd: 1 }], /cwd must be a string/],
      [["ls", [], { env: ["A=1"] }], /env must be an object/],
      [["ls", [], { env: { PORT: 80 } }], /env.PORT must be a string/],
      [["ls", [], { input: 1 }], /input must be a string or a Uint8Array/],
      [["ls", [], { grace: NaN }], /grace must be .*received NaN/],
      [["ls", [], { maxOutput: -1 }], /maxOutput must be a number/],
    ]
  ) assert.throws(() => exec(...args), { name: "TypeError", message });
});
