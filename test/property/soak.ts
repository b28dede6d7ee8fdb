/**
 * Runs the property test for long, with a new seed unless one is given.
 *
 *     deno run -A test/property/soak.ts [programs] [seed] [--no-shrink]
 */
import process from "node:process";
import { parseArgs } from "node:util";
import { totals } from "./execute.ts";
import { prove } from "./prove.ts";

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { "no-shrink": { type: "boolean" } },
});
const [programs = 1_000_000, seed = Date.now() % 2 ** 31] = positionals.map(
  Number,
);
if (!Number.isInteger(programs) || programs < 1 || !Number.isInteger(seed)) {
  console.error("Usage: soak.ts [programs] [seed], both whole numbers");
  process.exit(2);
}

const start = performance.now();
const report = () => {
  const seconds = Math.round((performance.now() - start) / 1000);
  console.log(`${totals.programs} programs, ${totals.runs} runs, ${seconds} s`);
};

console.log(`Running ${programs} programs with seed ${seed}`);
const progress = setInterval(report, 30_000);
try {
  await prove(programs, seed, { shrink: !values["no-shrink"] });
  report();
  console.log("No rule was broken");
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
} finally {
  clearInterval(progress);
}
