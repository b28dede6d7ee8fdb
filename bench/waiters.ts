/**
 * Shows that waiters are added and removed in constant time: the cost of one
 * among 100,000, as a ratio of its cost among a tenth as many. A search of the
 * line would make that about 10. Caches and the collector keep it above 1, as
 * the rows for tasks in no line at all show.
 *
 *     deno run bench/waiters.ts [waiters]
 *
 * @module
 */
import process from "node:process";
import {
  createPipe,
  createRateLimiter,
  createSemaphore,
  lift,
  now,
  type Operation,
  run,
  spawn,
  suspend,
  type Task,
  withSignal,
} from "@espalier/core";

type Waiter = () => Operation<unknown>;

const ROUNDS = 5;
const pass = lift(() => {});

/** Each makes something that is busy, and gives the operation that waits for it. */
const subjects: Record<string, () => Operation<Waiter>> = {
  *"no line"(): Operation<Waiter> {
    return suspend;
  },
  *semaphore(): Operation<Waiter> {
    const lock = createSemaphore(1);
    yield* spawn(() => lock.run(suspend));
    return () => lock.run(now);
  },
  *"rate limiter"(): Operation<Waiter> {
    const limiter = createRateLimiter({ limit: 1, per: 3_600_000 });
    yield* limiter.run(now);
    return () => limiter.run(now);
  },
  *"pipe senders"(): Operation<Waiter> {
    const pipe = createPipe<number>(0);
    return () => pipe.send(1);
  },
  *"pipe consumers"(): Operation<Waiter> {
    return createPipe<number>(0).next;
  },
  *"abort signal"(): Operation<Waiter> {
    const { signal } = new AbortController();
    return () => withSignal(signal, suspend);
  },
};

/** The nanoseconds to add one waiter, and to remove one, when there are `count`. */
function* measure(
  subject: () => Operation<Waiter>,
  count: number,
): Operation<number[]> {
  const wait = yield* subject();
  const tasks: Task<unknown>[] = [];
  let waiting = 0;
  const waiter: Waiter = () => (waiting++, wait());

  const start = yield* now();
  for (let i = 0; i < count; i++) tasks.push(yield* spawn(waiter));
  while (waiting < count) yield* pass();
  const added = yield* now();
  // From the middle outward, so that a search from either end would be long.
  const middle = count >> 1;
  for (let i = middle; i < count; i++) {
    yield* tasks[i].halt();
    if (count - 1 - i < middle) yield* tasks[count - 1 - i].halt();
  }
  const removed = yield* now();
  return [added - start, removed - added].map((ms) => ms * 1e6 / count);
}

async function medians(
  subject: () => Operation<Waiter>,
  count: number,
): Promise<number[]> {
  const rounds: number[][] = [];
  for (let round = 0; round < ROUNDS; round++) {
    rounds.push(await run(() => measure(subject, count)));
  }
  return [0, 1].map((step) =>
    rounds.map((costs) => costs[step]).sort((a, b) => a - b)[ROUNDS >> 1]
  );
}

function printRow(label: string, cells: string[]): void {
  console.log(
    label.padEnd(24) + cells.map((cell) => cell.padStart(12)).join(""),
  );
}

const [argument = "100000"] = process.argv.slice(2);
const many = Number(argument);
if (!Number.isInteger(many) || many < 10) {
  throw new TypeError(
    `Cannot measure: waiters must be a whole number, 10 or more, received ${
      JSON.stringify(argument)
    }`,
  );
}
const few = Math.round(many / 10);

printRow("ns a waiter, among", [String(few), String(many), "ratio"]);
for (const [name, subject] of Object.entries(subjects)) {
  await medians(subject, few); // to warm up
  const small = await medians(subject, few);
  const large = await medians(subject, many);
  for (const [step, action] of ["add", "remove"].entries()) {
    printRow(`${name}: ${action}`, [
      small[step].toFixed(0),
      large[step].toFixed(0),
      (large[step] / small[step]).toFixed(2),
    ]);
  }
}
