// Checks what would be handed to `spawn` on Windows. Nothing here runs on Windows.
import assert from "node:assert/strict";
import { test } from "node:test";
import { readCommand } from "../../lib/node/processes/command.ts";
import { windowsInvocation } from "../../lib/node/processes/windows.ts";

const ENV = {
  Path: 'C:\\bin;"C:\\Program Files\\node"',
  ComSpec: "C:\\cmd.exe",
};
const FILES = [
  "C:\\bin\\git.exe",
  "C:\\Program Files\\node\\npm",
  "C:\\Program Files\\node\\npm.cmd",
  "C:\\app\\git.cmd",
  "C:\\app\\tools\\build.BAT",
];

const invoke = (program, args = [], options = {}) =>
  windowsInvocation(
    readCommand(program, args, { cwd: "C:\\app", ...options }),
    ENV,
    (path) => FILES.includes(path),
  );

test("an executable is found on PATH, never in cwd, and gets its arguments as they are", () => {
  const { file, args, windowsVerbatimArguments } = invoke("git", ["a & %b%"]);
  assert.deepEqual([file, args], ["C:\\bin\\git.exe", ["a & %b%"]]);
  assert.ok(!windowsVerbatimArguments);
  assert.equal(invoke("missing").file, "missing");
});

test("a batch file goes through cmd.exe, with every word quoted", () => {
  const { file, args, windowsVerbatimArguments } = invoke("npm", [
    "a & b",
    'say "x"',
    "%PATH%",
    "dir\\",
    "",
  ]);
  assert.deepEqual([file, windowsVerbatimArguments], ["C:\\cmd.exe", true]);
  assert.deepEqual(args, [
    ..."/d /e:on /v:off /s /c".split(" "),
    String
      .raw`""C:\Program Files\node\npm.cmd" "a & b" "say ""x""" "%%cd:~,%PATH%%cd:~,%" "dir\\" """`,
  ]);
  assert.equal(
    invoke("tools/build.BAT").args.at(-1),
    '""C:\\app\\tools\\build.BAT""',
  );
  assert.throws(() => invoke("npm", ["a\nb"]), /cannot pass on a line break/);
});

test("with shell: true only the arguments are quoted", () => {
  const { args } = invoke("dir | find", ["a|b"], { shell: true });
  assert.equal(args.at(-1), '"dir | find "a|b""');
});

test("names in env ignore case", () => {
  const { env } = invoke("git", [], {
    env: { PATH: "D:\\", comspec: undefined },
  });
  assert.deepEqual(env, { PATH: "D:\\" });
});
