/**
 * Shows that the tests can fail: breaks a copy of the library in each of the
 * ways in mutants/, and expects the random programs or a named test to notice.
 * Arguments choose the mutants that have one of them in their name or file.
 *
 *     deno run -A test/property/mutate.ts [part of a name or file]...
 */
import { spawn } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { type Mutant, MUTANTS, type NamedTest } from "./mutants/mod.ts";

const PARTS = [
  "lib",
  "mod.ts",
  "deno.json",
  "deno.lock",
  "package.json",
  "test",
];
const AT_ONCE = 2;
/** A mutant that outlives this many random programs needs a named test. */
const PROGRAMS = 3000;
/** The seconds after which a run is given up, without a verdict. */
const LONGEST_RUN = 120;
/** A file without one of these only has types and re-exports. */
const DECLARATION =
  /^(export )?(default )?(abstract |async )?(function|class|const|let|var|enum)\b/m;

const project = fileURLToPath(new URL("../..", import.meta.url));

/** How the tests judged a copy. `failure` is absent if they passed. */
interface Verdict {
  failure?: string;
  /** The number of the random program that failed. */
  program?: number;
}

interface Exit {
  passed: boolean;
  timedOut: boolean;
  output: string;
}

function deno(copy: string, args: string[], seconds: number): Promise<Exit> {
  const child = spawn(process.execPath, args, {
    cwd: copy,
    env: { ...process.env, NO_COLOR: "1" },
    stdio: ["ignore", "pipe", "pipe"],
  });
  let output = "";
  let timedOut = false;
  const timer = setTimeout(() => {
    timedOut = true;
    child.kill("SIGKILL");
  }, seconds * 1000);
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text) => output += text);
  }
  return new Promise<Exit>((resolve, reject) => {
    child.on("error", reject);
    child.on(
      "close",
      (code) => resolve({ passed: code === 0, timedOut, output }),
    );
  }).finally(() => clearTimeout(timer));
}

/** Only a test's own verdict counts: a mutant that does not load, or that crashes the test, proves nothing. */
function noVerdict({ timedOut, output }: Exit): Error {
  const reason = timedOut ? "ran out of time" : "gave no verdict";
  return new Error(`The test ${reason}:\n${output.trim().slice(-1000)}`);
}

async function runPrograms(copy: string, programs: number): Promise<Verdict> {
  const soak = ["test/property/soak.ts", `${programs}`, "1", "--no-shrink"];
  const exit = await deno(copy, ["run", "-A", ...soak], LONGEST_RUN);
  if (exit.passed) return {};
  const [, program, rule] =
    /^Program (\d+) .*\nBroken: (.*)/m.exec(exit.output) ?? [];
  if (!rule) throw noVerdict(exit);
  return { failure: `${rule} (program ${program})`, program: Number(program) };
}

async function runNamed(
  copy: string,
  { file, title, hangsFor }: NamedTest,
): Promise<Verdict> {
  const filter = title ? ["--filter", title] : [];
  const exit = await deno(
    copy,
    ["test", "-A", "--no-check", ...filter, join("test", file)],
    hangsFor ?? LONGEST_RUN,
  );
  const { passed, timedOut, output } = exit;
  if (passed && /^ok \| [1-9]\d* passed/m.test(output)) return {};
  const loaded = /^running [1-9]\d* tests? from/m.test(output);
  if (!loaded) throw noVerdict(exit);
  if (timedOut && hangsFor) {
    return { failure: `${file} had not ended after ${hangsFor} s` };
  }
  const failed = /^(.*) => .*\nerror: AssertionError/m.exec(output);
  if (!failed || output.includes("ReferenceError")) throw noVerdict(exit);
  return { failure: `${file}: ${failed[1]}` };
}

/** The text of the mutant's file, broken. */
function mutated({ file, from, to }: Mutant): string {
  const parts = fs.readFileSync(join(project, "lib", file), "utf8").split(from);
  if (parts.length === 2) return parts.join(to);
  throw new Error(`${file} has ${parts.length - 1} of \`${from}\`, not 1`);
}

async function judge(copy: string, mutant: Mutant): Promise<Verdict> {
  const path = join(copy, "lib", mutant.file);
  const original = fs.readFileSync(path);
  fs.writeFileSync(path, mutated(mutant));
  try {
    return await (mutant.test
      ? runNamed(copy, mutant.test)
      : runPrograms(copy, PROGRAMS));
  } finally {
    fs.writeFileSync(path, original);
  }
}

/** The kernel's files that have run-time code and no mutant. */
function uncovered(): string[] {
  const lib = join(project, "lib");
  const covered = new Set(MUTANTS.map(({ file }) => join(file)));
  return fs.readdirSync(join(lib, "kernel"), { recursive: true })
    .map((name) => join("kernel", String(name)))
    .filter((file) => file.endsWith(".ts") && !covered.has(file))
    .filter((file) =>
      DECLARATION.test(fs.readFileSync(join(lib, file), "utf8"))
    );
}

function fail(line: string): void {
  console.log(line);
  process.exitCode = 1;
}

/** Shares the jobs among the copies, each of which does one at a time. An error makes its job invalid. */
async function share<Job extends { name: string }>(
  copies: string[],
  jobs: Job[],
  work: (copy: string, job: Job) => Promise<void>,
): Promise<void> {
  const remaining = jobs.values();
  await Promise.all(copies.map(async (copy) => {
    for (const job of remaining) {
      await work(copy, job).catch((error) =>
        fail(`INVALID   ${job.name}: ${error.message}`)
      );
    }
  }));
}

/** Checks that whatever caught a mutant passes without one. */
function control(
  copies: string[],
  caught: Map<Mutant, Verdict>,
): Promise<void> {
  const checks = new Map<string, (copy: string) => Promise<Verdict>>();
  const last = Math.max(...[...caught.values()].map((v) => v.program ?? 0));
  if (last > 0) checks.set("programs", (copy) => runPrograms(copy, last));
  for (const { test } of caught.keys()) {
    if (test) checks.set(JSON.stringify(test), (copy) => runNamed(copy, test));
  }
  const jobs = [...checks].map(([what, check]) => ({
    name: `${what} without a mutant`,
    check,
  }));
  return share(copies, jobs, async (copy, { check }) => {
    const { failure } = await check(copy);
    if (failure) throw new Error(failure);
  });
}

function copyProject(copy: string): string {
  for (const part of PARTS) {
    fs.cpSync(join(project, part), join(copy, part), {
      recursive: true,
      filter: (path) => basename(path) !== "node_modules",
    });
  }
  return copy;
}

for (const file of uncovered()) fail(`UNCOVERED ${file} has no mutant`);

const wanted = process.argv.length > 2 ? process.argv.slice(2) : [""];
const chosen = MUTANTS.filter(({ name, file }) =>
  wanted.some((part) => name.includes(part) || file.includes(part))
);
if (chosen.length === 0) fail(`No mutant matches ${wanted.join(" or ")}`);

const scratch = fs.mkdtempSync(join(tmpdir(), "espalier-mutants-"));
try {
  const copies = Array.from(
    { length: AT_ONCE },
    (_, index) => copyProject(join(scratch, `${index}`)),
  );
  const caught = new Map<Mutant, Verdict>();
  await share(copies, chosen, async (copy, mutant) => {
    const verdict = await judge(copy, mutant);
    if (!verdict.failure) return fail(`SURVIVED  ${mutant.name}`);
    caught.set(mutant, verdict);
    console.log(`caught    ${mutant.name}: ${verdict.failure}`);
  });
  await control(copies, caught);
  const seconds = Math.round(performance.now() / 1000);
  console.log(`Caught ${caught.size} of ${chosen.length} in ${seconds} s`);
} finally {
  fs.rmSync(scratch, { recursive: true });
}
