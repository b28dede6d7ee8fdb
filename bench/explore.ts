/**
 * Times `explore` as it halts a program of 100 waits at each of them, which should
 * take less than a second. The first search includes the engine's warming up, as
 * it does in a test.
 *
 *     deno run bench/explore.ts [waits]
 *
 * @module
 */
import process from "node:process";
import {
  all,
  createQueue,
  ensure,
  type Operation,
  sleep,
  until,
} from "@espalier/core";
import { explore } from "@espalier/core/testing";

const ROUNDS = 5;
const TASKS = 10;
const waits = Number(process.argv[2] ?? 100);
if (!Number.isInteger(waits / TASKS) || waits < TASKS) {
  throw new TypeError(
    `Cannot time a search: waits must be a multiple of ${TASKS}, received ${
      process.argv[2]
    }`,
  );
}

/** Waits `count` times, and calls `passed` after each. */
function* repeat(
  count: number,
  wait: () => Operation<unknown>,
  passed: () => void,
): Operation<void> {
  for (let index = 0; index < count; index++) {
    yield* wait();
    passed();
  }
}

interface Program {
  /** How many places a halt can land in. */
  readonly points: number;
  body(passed: () => void): Operation<unknown>;
}

const programs: Record<string, Program> = {
  "sleeps in a row": {
    points: waits,
    body: (passed) => repeat(waits, () => sleep(10), passed),
  },
  "sleeps in ten tasks": {
    // Also each member's end, and the entry and wait of `all`.
    points: waits + TASKS + 1,
    body: (passed) =>
      all(Array.from(
        { length: TASKS },
        () => repeat(waits / TASKS, () => sleep(10), passed),
      )),
  },
  "promises": {
    points: 2 * waits,
    body: (passed) => repeat(waits, () => until(Promise.resolve()), passed),
  },
  "waits that are over at once": {
    points: waits,
    body(passed): Operation<void> {
      const queue = createQueue<number>();
      for (let item = 0; item < waits; item++) queue.add(item);
      return repeat(waits, queue.next, passed);
    },
  },
};

/** The milliseconds that one search takes. It throws unless a halt came before every wait's end. */
async function time({ points, body }: Program): Promise<number> {
  const endings = new Set<number>();
  const start = performance.now();
  await explore(function* () {
    let passed = 0;
    yield* ensure(() => void endings.add(passed));
    yield* body(() => passed++);
  }, { halts: true, runs: points + 1 });
  const elapsed = performance.now() - start;
  if (endings.size === waits + 1) return elapsed;
  throw new Error(`Only ${endings.size - 1} of ${waits} waits were halted`);
}

const rows: Record<string, Record<string, number>> = {};
for (const [name, program] of Object.entries(programs)) {
  const times: number[] = [];
  for (let round = 0; round < ROUNDS; round++) times.push(await time(program));
  rows[name] = {
    runs: program.points + 1,
    "first, ms": Math.round(times[0]),
    "median, ms": Math.round(times.sort((a, b) => a - b)[ROUNDS >> 1]),
  };
}
console.table(rows);
