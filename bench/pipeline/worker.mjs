// One measurement in a process of its own: `<rival> <job>` gives milliseconds,
// and `<rival> <job> <items>` the most bytes of heap that were live.
import assert from "node:assert/strict";
import process from "node:process";
import { JOBS, numbers } from "./work.mjs";

const [rival, name, items] = process.argv.slice(2);
const job = (await import(`./rivals/${rival}.mjs`)).default[name];

/** The median of up to nine runs after a short warm-up. A slow rival gets fewer. */
async function time({ items, answer }) {
  const expected = answer(items);
  await job(numbers(items / 10));
  const times = [];
  for (let spent = 0; times.length < 9 && spent < 1000;) {
    const start = performance.now();
    const total = await job(numbers(items));
    times.push(performance.now() - start);
    spent += times.at(-1);
    assert.equal(total, expected);
  }
  return times.sort((a, b) => a - b)[times.length - 1 >> 1];
}

async function weigh(count) {
  let most = 0;
  function* weighing() {
    for (let n = 1; n <= count; n++) {
      if (n % (count / 10) === 0) {
        globalThis.gc();
        most = Math.max(most, process.memoryUsage().heapUsed);
      }
      yield n - 1;
    }
  }
  assert.equal(await job(weighing()), JOBS[name].answer(count));
  return most;
}

const result = job && await (items ? weigh(Number(items)) : time(JOBS[name]));
console.log(JSON.stringify(result ?? null));
