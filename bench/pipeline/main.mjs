// Compares pipelines with their rivals, and prints Markdown tables. On Node:
//
//   npm run build && npm --prefix bench/pipeline ci
//   node bench/pipeline/main.mjs [speed | heap]
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { JOBS } from "./work.mjs";

const RIVALS = {
  espalier: "Espalier",
  effect: "Effect",
  rxjs: "RxJS",
  readable: "Node `Readable`",
  generators: "Async generators",
};

const worker = fileURLToPath(new URL("worker.mjs", import.meta.url));

function measure(...args) {
  return JSON.parse(
    execFileSync(process.execPath, ["--expose-gc", worker, ...args], {
      stdio: ["ignore", "pipe", "inherit"],
    }),
  );
}

const printRow = (cells) => console.log(`| ${cells.join(" | ")} |`);

function printHeader(first, others) {
  console.log();
  printRow([first, ...others]);
  printRow(["---", ...others.map(() => "--:")]);
}

function speed() {
  printHeader("Milliseconds", ["Items", ...Object.values(RIVALS)]);
  for (const [name, { title, items }] of Object.entries(JOBS)) {
    const times = Object.keys(RIVALS).map((rival) => measure(rival, name));
    const cells = times.map((time) => time?.toFixed(1) ?? "–");
    printRow([title, items.toLocaleString("en"), ...cells]);
  }
}

function heap() {
  printHeader("Espalier's live heap, in MB", ["1 million", "10 million"]);
  for (const name of ["plain", "both"]) {
    const cells = [1e6, 1e7].map((items) =>
      (measure("espalier", name, String(items)) / 1e6).toFixed(2)
    );
    printRow([JOBS[name].title, ...cells]);
  }
}

const parts = { speed, heap };
const [only] = process.argv.slice(2);
if (only && !Object.hasOwn(parts, only)) {
  throw new Error(`Cannot measure "${only}": the parts are speed and heap`);
}
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const part of only ? [parts[only]] : Object.values(parts)) part();
