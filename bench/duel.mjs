// Times one job in Espalier and in Effect, under the same conditions. A shared
// machine's cores change speed by the second, and not together. So each library
// has a process, and the two take short turns on one core.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { createInterface } from "node:readline";

const RIVALS = ["espalier", "effect"];
/** In milliseconds. */
const WARM_UP = 600;
const TURN = 25;
const TURNS = 12;
/** A compiler does not make the same choices in each process. */
const ROUNDS = 3;

const taskset = (...args) =>
  spawnSync("taskset", ["-cp", ...args.map(String)], { encoding: "utf8" });

/** A core that this process may use, where `taskset` can tell. */
export const CORE = taskset(process.pid).stdout?.match(/: (\d+)/)?.[1];

function startRival([command, ...args], cwd) {
  const child = spawn(command, args, {
    cwd,
    stdio: ["pipe", "pipe", "inherit"],
  });
  const ended = once(child, "exit");
  const lines = createInterface({ input: child.stdout })
    [Symbol.asyncIterator]();
  return {
    /** Moves the main thread to `CORE`. The collector's and the compiler's threads stay free. */
    pin() {
      if (CORE === undefined || taskset(CORE, child.pid).status === 0) return;
      throw new Error(`Cannot move a worker to core ${CORE}`);
    },
    /** Runs the job for `duration` milliseconds, and gives `{ nanoseconds, items }`. */
    async turn(duration) {
      child.stdin.write(`${duration}\n`);
      const { done, value } = await lines.next();
      if (done) throw new Error(`${args.join(" ")} ended without an answer`);
      return JSON.parse(value);
    },
    async stop() {
      child.stdin.end();
      await ended;
    },
  };
}

async function round(commandFor, cwd) {
  const rivals = RIVALS.map((runtime) => startRival(commandFor(runtime), cwd));
  const totals = RIVALS.map(() => ({ nanoseconds: 0, items: 0 }));
  try {
    for (const rival of rivals) {
      await rival.turn(WARM_UP);
      rival.pin();
    }
    for (let turn = 0; turn < TURNS; turn++) {
      for (const index of turn % 2 ? [1, 0] : [0, 1]) {
        const { nanoseconds, items } = await rivals[index].turn(TURN);
        totals[index].nanoseconds += nanoseconds;
        totals[index].items += items;
      }
    }
  } finally {
    await Promise.all(rivals.map((rival) => rival.stop()));
  }
  const [espalier, effect] = totals.map((all) => all.nanoseconds / all.items);
  return { espalier, effect };
}

/** Nanoseconds an item for each library, from the round with the median ratio. `commandFor(runtime)` starts a worker that takes turns. */
export async function duel(commandFor, cwd) {
  const rounds = [];
  for (let index = 0; index < ROUNDS; index++) {
    rounds.push(await round(commandFor, cwd));
  }
  const ratio = ({ espalier, effect }) => effect / espalier;
  return rounds.sort((a, b) => ratio(a) - ratio(b))[ROUNDS >> 1];
}
