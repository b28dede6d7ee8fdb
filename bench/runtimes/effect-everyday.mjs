// The everyday jobs. A generator function is inline wherever Espalier's is, and nowhere else.
import { Context, Effect, Fiber, Queue, Semaphore, Stream } from "effect";
import { count, DEADLINE, indices, Pool, sum } from "../jobs.mjs";

const { fnUntraced: fn, gen, runPromise } = Effect;
const Setting = Context.Service("setting");

export const summing = (step) => (n) =>
  runPromise(gen(function* () {
    let total = 0;
    for (let i = 0; i < n; i++) total += yield* step(i);
    return total;
  }));

const identity = fn(function* (value) {
  return value;
});

export const fetchValue = fn(function* (value) {
  return yield* Effect.promise(() => Promise.resolve(value));
});

const total = (source) =>
  Stream.runFold(source, () => 0, (total, item) => total + item);

export default {
  inlineSpawn: (n) =>
    runPromise(gen(function* () {
      let total = 0;
      for (let i = 0; i < n; i++) {
        const fiber = yield* Effect.forkChild(
          gen(function* () {
            return i;
          }),
          { startImmediately: true },
        );
        total += yield* Fiber.join(fiber);
      }
      return total;
    })),

  inlineCall: summing((i) =>
    Effect.scoped(gen(function* () {
      return i;
    }))
  ),

  async inlineResource(n) {
    const pool = new Pool();
    const useConnection = (id) =>
      Effect.acquireRelease(
        Effect.sync(() => pool.connect(id)),
        () => Effect.sync(() => pool.release()),
      );
    const borrow = fn(function* (id) {
      return (yield* useConnection(id)).id;
    });
    return await summing((i) => Effect.scoped(borrow(i)))(n) + pool.released;
  },

  timeout: summing((i) => Effect.timeout(fetchValue(i), DEADLINE)),

  retry: summing((i) => Effect.retry(identity(i), { times: 2 })),

  provide: summing((i) => Effect.provideService(Setting, Setting, i)),

  map: async (n) =>
    sum(
      await runPromise(
        Effect.forEach(indices(n), (i) => fetchValue(i), { concurrency: 16 }),
      ),
    ),

  semaphore: (n) =>
    runPromise(gen(function* () {
      const permits = yield* Semaphore.make(4);
      const jobs = indices(n).map((i) => permits.withPermit(fetchValue(i)));
      return sum(yield* Effect.all(jobs, { concurrency: "unbounded" }));
    })),

  pipe: (n) =>
    runPromise(gen(function* () {
      const queue = yield* Queue.bounded(16);
      yield* Effect.forkChild(gen(function* () {
        for (let i = 0; i < n; i++) yield* Queue.offer(queue, i);
        yield* Queue.end(queue);
      }));
      return yield* total(Stream.fromQueue(queue));
    })),

  stream: (n) =>
    runPromise(total(Stream.fromAsyncIterable(count(n), (error) => error))),

  async run(n) {
    let total = 0;
    for (let i = 0; i < n; i++) total += await runPromise(identity(i));
    return total;
  },
};
