// Times jobs in the process that calls it, and checks every result.
import process from "node:process";
import { setImmediate } from "node:timers/promises";
import { ALL_JOBS } from "./jobs.mjs";

const WARM_UP = 250;
const MEASURE = 200;
const FEWEST_SAMPLES = 5;

/** Runs a job once and checks its result. Gives the number of items. */
async function perform(jobs, name, items) {
  const { size = items, expected } = ALL_JOBS[name];
  const result = await jobs[name](size);
  if (result !== expected(size)) {
    throw new Error(
      `${name} gave ${result} for ${size} items, expected ${expected(size)}`,
    );
  }
  // Timed too, since the host collects garbage when the event loop turns.
  await setImmediate();
  return size;
}

async function sample(jobs, name, items) {
  const once = await takeTurn(jobs, name, items, 0);
  return once.nanoseconds / once.items;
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

/** Repeats a job for at least `duration` milliseconds, and gives the time taken and the items done. */
export async function takeTurn(jobs, name, items, duration) {
  const start = performance.now();
  let done = 0;
  while (done === 0 || performance.now() - start < duration) {
    done += await perform(jobs, name, items);
  }
  return { nanoseconds: (performance.now() - start) * 1e6, items: done };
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
