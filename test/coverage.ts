// Runs `npm test` with coverage, subprocesses included, and fails if lib/ has too little.
import { mkdtempSync, rmSync } from "node:fs";
import { spawnSync } from "node:child_process";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";

const FLOOR = 95;

const folder = mkdtempSync(join(tmpdir(), "espalier-coverage-"));
try {
  const tests = spawnSync(
    "npm",
    ["test", "--", `--coverage=${folder}`, "--coverage-raw-data-only"],
    { stdio: "inherit", env: { ...process.env, DENO_COVERAGE_DIR: folder } },
  );
  if (tests.status !== 0) {
    throw new Error("Cannot measure coverage: tests failed");
  }

  const lib = new URL("../lib/", import.meta.url).href.replace(
    /[^\w/:]/g,
    "\\$&",
  );
  const { stdout: lcov } = spawnSync(process.execPath, [
    "coverage",
    "--lcov",
    `--include=^${lib}`,
    folder,
  ], {
    encoding: "utf8",
    maxBuffer: Infinity,
    stdio: ["ignore", "pipe", "inherit"],
  });
  const total = (field) =>
    [...lcov.matchAll(new RegExp(`^${field}:(\\d+)`, "gm"))].reduce(
      (sum, [, n]) => sum + Number(n),
      0,
    );
  for (
    const [name, hit, found] of [["lines", "LH", "LF"], [
      "branches",
      "BRH",
      "BRF",
    ]]
  ) {
    const percent = 100 * total(hit) / total(found);
    console.log(
      `lib/ ${name}: ${percent.toFixed(1)}% of ${
        total(found)
      } (the floor is ${FLOOR}%)`,
    );
    if (!(percent >= FLOOR)) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true });
}
