// Compares @espalier/core/node with child_process, execa and Piscina, and prints
// a Markdown table. Run it with `npm --prefix bench/node start`.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { availableParallelism, cpus } from "node:os";
import process from "node:process";
import { promisify } from "node:util";
import { execa } from "execa";
import { Piscina } from "piscina";
import { exec, useProcess, useWorkerPool } from "../../dist/lib/node/mod.js";
import { all, ensure, run, until } from "../../dist/mod.js";
import { hash } from "./jobs.mjs";

const here = (name) => new URL(name, import.meta.url).href;
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

const shuffled = (list) =>
  list.map((item) => [Math.random(), item]).sort(([a], [b]) => a - b).map((
    [, item],
  ) => item);

/**
 * Each contender's median milliseconds. They take turns in a random order, so that
 * a drift of the machine, and the work that each leaves behind, affect all alike.
 */
function* compare(rounds, contenders) {
  const names = Object.keys(contenders);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  const warmUp = Math.ceil(rounds / 5);
  for (let round = 0; round < warmUp + rounds; round++) {
    for (const name of shuffled(names)) {
      const start = performance.now();
      yield* contenders[name]();
      if (round >= warmUp) samples[name].push(performance.now() - start);
    }
  }
  const median = (list) => list.sort((a, b) => a - b)[list.length >> 1];
  return Object.fromEntries(names.map((name) => [name, median(samples[name])]));
}

/** Prints the first contender against each of the others. */
function report(job, medians, unit, scale = 1) {
  const [[, ours], ...others] = Object.entries(medians);
  const show = (ms) => `${(ms * scale).toFixed(2)} ${unit}`;
  for (const [name, theirs] of others) {
    const ratio = (ours / theirs).toFixed(2);
    console.log(
      `| ${job} | ${show(ours)} | ${name} | ${show(theirs)} | ${ratio} |`,
    );
  }
}

function* commands() {
  const execFileAsync = promisify(execFile);
  const checked = (operation) =>
    function* () {
      assert.equal((yield* operation()).stdout.trim(), "hello");
    };
  const medians = yield* compare(600, {
    exec: checked(() => exec("echo", ["hello"])),
    execFile: checked(() => until(execFileAsync("echo", ["hello"]))),
    execa: checked(() => until(execa("echo", ["hello"]))),
  });
  report("`exec` of `echo`", medians, "ms");
}

function* usePools(size) {
  const piscina = new Piscina({
    filename: here("jobs.mjs"),
    minThreads: size,
    maxThreads: size,
  });
  yield* ensure(() => piscina.destroy());
  return [yield* useWorkerPool(here("worker.mjs"), { size }), piscina];
}

function* roundTrips() {
  const [pool, piscina] = yield* usePools(1);
  const count = 1000;
  const options = { name: "echo" };
  const inTurn = async () => {
    for (let i = 0; i < count; i++) {
      assert.equal(await piscina.run(i, options), i);
    }
  };
  const medians = yield* compare(25, {
    *pool() {
      for (let i = 0; i < count; i++) {
        assert.equal(yield* pool.run("echo", i), i);
      }
    },
    Piscina: () => until(inTurn()),
  });
  report("A pool's round trip", medians, "µs", 1000 / count);

  const queued = yield* compare(25, {
    pool: () => all(times(count, (i) => pool.run("echo", i))),
    Piscina: () =>
      until(Promise.all(times(count, (i) => piscina.run(i, options)))),
  });
  report("The same, 1,000 queued at once", queued, "µs", 1000 / count);
}

function* twoCores() {
  const rounds = 20_000_000;
  const expected = Array(8).fill(hash(rounds));
  const hashOn = (pool) =>
    function* () {
      assert.deepEqual(
        yield* all(times(8, () => pool.run("hash", rounds))),
        expected,
      );
    };
  const medians = yield* compare(5, {
    two: hashOn(yield* useWorkerPool(here("worker.mjs"), { size: 2 })),
    "one worker": hashOn(yield* useWorkerPool(here("worker.mjs"), { size: 1 })),
  });
  report("8 CPU-bound jobs on two workers", medians, "ms");
}

/** The largest resident set, in bytes, while a child's output is read. */
function* peakMemory(megabytes) {
  const child = yield* useProcess("head", [
    "-c",
    `${megabytes}000000`,
    "/dev/zero",
  ]);
  let peak = 0;
  let bytes = 0;
  yield* child.stdout.forEach((chunk, index) => {
    bytes += chunk.length;
    if (index % 16 === 0) peak = Math.max(peak, process.memoryUsage.rss());
  });
  assert.equal(bytes, megabytes * 1e6);
  return peak;
}

function* memory() {
  const before = process.memoryUsage.rss();
  console.log(
    "\n| Output read through `useProcess` | Peak rise in memory |\n| --- | --: |",
  );
  for (const megabytes of [100, 1000]) {
    const rise = (yield* peakMemory(megabytes)) - before;
    console.log(`| ${megabytes} MB | ${(rise / 1e6).toFixed(0)} MB |`);
  }
}

console.log(
  `Node ${process.versions.node}, ${availableParallelism()} cores of ${
    cpus()[0].model
  }\n`,
);
console.log(
  "| Job | Espalier | Against | Its time | Ratio |\n| --- | --: | --- | --: | --: |",
);
for (const part of [commands, roundTrips, twoCores, memory]) await run(part);
