// Times jobs in the process that calls it, and checks every result.
import process from "node:process";
import { ALL_JOBS } from "./jobs.mjs";

const WARM_UP = 250;
const MEASURE = 200;
const FEWEST_SAMPLES = 5;

const turn = () => new Promise((resolve) => setTimeout(resolve));

async function sample(jobs, name, items) {
  const { size = items, expected } = ALL_JOBS[name];
  const start = performance.now();
  const result = await jobs[name](size);
  const elapsed = performance.now() - start;
  if (result !== expected(size)) {
    throw new Error(
      `${name} gave ${result} for ${size} items, expected ${expected(size)}`,
    );
  }
  await turn();
  return elapsed * 1e6 / size;
}

/** Takes turns at the jobs for `duration` milliseconds a job, and `fewest` times at least. */
async function rounds(jobs, names, items, duration, fewest) {
  const samples = names.map(() => []);
  const spent = names.map(() => 0);
  const unfinished = (index) =>
    spent[index] < duration || samples[index].length < fewest;
  while (names.some((_, index) => unfinished(index))) {
    for (const [index, name] of names.entries()) {
      if (!unfinished(index)) continue;
      const start = performance.now();
      samples[index].push(await sample(jobs, name, items));
      spent[index] += performance.now() - start;
    }
  }
  return samples;
}

/** The median nanoseconds an item, by job. */
export async function time(jobs, names, items) {
  await rounds(jobs, names, items, WARM_UP, 1);
  const samples = await rounds(jobs, names, items, MEASURE, FEWEST_SAMPLES);
  return Object.fromEntries(
    names.map((
      name,
      index,
    ) => [
      name,
      samples[index].sort((a, b) => a - b)[samples[index].length >> 1],
    ]),
  );
}

/** The heap that each of `items` suspended tasks takes, in bytes. It needs `--expose-gc`. */
export async function weigh(jobs, items) {
  const heap =
    () => (globalThis.gc(), globalThis.gc(), process.memoryUsage().heapUsed);
  await jobs.hold(1000, () => {});
  const before = heap();
  let alive;
  await jobs.hold(items, () => (alive = heap()));
  return (alive - before) / items;
}
