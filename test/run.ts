// Runs the suite on Deno, and prints the failures and a summary. Arguments go to
// `deno test`, and paths among them replace the whole suite.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import process from "node:process";
import { createInterface } from "node:readline";
import { stripVTControlCharacters } from "node:util";

const args = process.argv.slice(2);
const paths =
  args.some((arg) => /^(\.\/)?(test|examples)\b/.test(arg) && existsSync(arg))
    ? []
    : ["test/", "examples/"];
const tests = spawn(
  process.execPath,
  [
    ...["test", "-A", "--no-check", "--parallel", "--quiet"],
    ...["--reporter=dot", "--ignore=test/node", ...args, ...paths],
  ],
  {
    stdio: ["inherit", "pipe", "inherit"],
    // One more than there are cores, since many tests wait for a timer or a subprocess.
    env: { DENO_JOBS: String(availableParallelism() + 1), ...process.env },
  },
);
const closed = once(tests, "close");

// Unless it writes to a terminal, Deno gives each test's dot a line of its own.
for await (const line of createInterface({ input: tests.stdout })) {
  if (!/^[.,!]+$/.test(stripVTControlCharacters(line))) console.log(line);
}
const [status] = await closed;
process.exitCode = status ?? 1;
