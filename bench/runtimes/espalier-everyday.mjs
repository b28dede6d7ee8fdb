// The everyday jobs, written as the manual writes its examples: generator functions are inline.
import {
  all,
  call,
  createContext,
  createPipe,
  createSemaphore,
  each,
  map,
  provide,
  resource,
  retry,
  run,
  scoped,
  spawn,
  stream,
  timeout,
  until,
} from "@espalier/core";
import { count, DEADLINE, indices, Pool, sum } from "../jobs.mjs";

const Setting = createContext("setting");

/** Adds up what `step` gives for each index. */
export const summing = (step) => (n) =>
  run(function* () {
    let total = 0;
    for (let i = 0; i < n; i++) total += yield* step(i);
    return total;
  });

function* identity(value) {
  return value;
}

export function* fetchValue(value) {
  return yield* until(Promise.resolve(value));
}

function* total(source) {
  let total = 0;
  for (const item of yield* each(source)) {
    total += item;
    yield* each.next();
  }
  return total;
}

export default {
  inlineSpawn: (n) =>
    run(function* () {
      let total = 0;
      for (let i = 0; i < n; i++) {
        const task = yield* spawn(function* () {
          return i;
        });
        total += yield* task;
      }
      return total;
    }),

  inlineCall: summing((i) =>
    call(function* () {
      return i;
    })
  ),

  async inlineResource(n) {
    const pool = new Pool();
    const useConnection = (id) =>
      resource(function* (provide) {
        try {
          yield* provide(pool.connect(id));
        } finally {
          pool.release();
        }
      });
    function* borrow(id) {
      return (yield* useConnection(id)).id;
    }
    return await summing((i) => scoped(() => borrow(i)))(n) + pool.released;
  },

  timeout: summing((i) => timeout(DEADLINE, () => fetchValue(i))),

  retry: summing((i) => retry(() => identity(i), { attempts: 3 })),

  provide: summing((i) => provide(() => Setting.expect(), Setting.of(i))),

  map: (n) =>
    run(function* () {
      return sum(
        yield* map(indices(n), function* (i) {
          return yield* until(Promise.resolve(i));
        }, { concurrency: 16 }),
      );
    }),

  semaphore: (n) =>
    run(function* () {
      const permits = createSemaphore(4);
      return sum(
        yield* all(indices(n).map((i) => permits.run(() => fetchValue(i)))),
      );
    }),

  pipe: (n) =>
    run(function* () {
      const pipe = createPipe(16);
      yield* spawn(function* () {
        for (let i = 0; i < n; i++) yield* pipe.send(i);
        pipe.close();
      });
      return yield* total(pipe);
    }),

  stream: (n) => run(() => total(stream(count(n)))),

  async run(n) {
    let total = 0;
    for (let i = 0; i < n; i++) total += await run(() => identity(i));
    return total;
  },
};
