/**
 * Shows that the property test can fail: breaks a copy of the library in each
 * of the ways in mutants.ts, and expects the test to notice.
 *
 *     deno run -A test/property/mutate.ts [part of a mutant's name]
 */
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { type Mutant, MUTANTS } from "./mutants.ts";
import { QUICK } from "./prove.ts";

const PARTS = [
  "lib",
  "mod.ts",
  "deno.json",
  "deno.lock",
  "package.json",
  "test",
];

const project = fileURLToPath(new URL("../..", import.meta.url));
const copy = fs.mkdtempSync(join(tmpdir(), "espalier-mutants-"));

/** The rule that the copy breaks, if any. Only the test's own verdict counts: a mutant that does not load proves nothing. */
function brokenRule(): string | undefined {
  const soak = ["test/property/soak.ts", String(QUICK), "1", "--no-shrink"];
  const { status, stderr, error } = spawnSync(
    process.execPath,
    ["run", "-A", ...soak],
    { cwd: copy, encoding: "utf8", timeout: 120_000 },
  );
  if (status === 0) return;
  const verdict = /^Program (\d+) .*\nBroken: (.*)/m.exec(stderr ?? "");
  if (verdict) return `${verdict[2]} (program ${verdict[1]})`;
  throw new Error(`The test gave no verdict: ${error?.message ?? stderr}`);
}

function isCaught({ name, file, from, to }: Mutant): boolean {
  const path = join(copy, "lib", file);
  const original = fs.readFileSync(path, "utf8");
  const parts = original.split(from);
  try {
    if (parts.length !== 2) {
      throw new Error(`${file} has ${parts.length - 1} of \`${from}\`, not 1`);
    }
    fs.writeFileSync(path, parts.join(to));
    const rule = brokenRule();
    console.log(rule ? `caught    ${name}: ${rule}` : `SURVIVED  ${name}`);
    return rule !== undefined;
  } catch (error) {
    console.log(`INVALID   ${name}: ${(error as Error).message}`);
    return false;
  } finally {
    fs.writeFileSync(path, original);
  }
}

try {
  for (const part of PARTS) {
    fs.cpSync(join(project, part), join(copy, part), { recursive: true });
  }
  const rule = brokenRule();
  if (rule) throw new Error(`The test fails without a mutant: ${rule}`);
  const chosen = MUTANTS.filter(({ name }) =>
    name.includes(process.argv[2] ?? "")
  );
  const caught = chosen.filter(isCaught).length;
  console.log(`Caught ${caught} of ${chosen.length}`);
  if (caught < chosen.length || caught === 0) process.exitCode = 1;
} finally {
  fs.rmSync(copy, { recursive: true });
}
