// The further jobs. A generator function is inline wherever Espalier's is, and nowhere else.
import { Effect, PubSub } from "effect";
import { DEADLINE, sum } from "../jobs.mjs";
import { fetchValue, summing } from "./effect-everyday.mjs";

const { fnUntraced: fn, gen, runPromise } = Effect;

const fetchThree = fn(function* (i) {
  const queries = [fetchValue(i), fetchValue(0), fetchValue(0)];
  return sum(yield* Effect.all(queries, { concurrency: "unbounded" }));
});

const fetchWithSignal = fn(function* (i) {
  const signal = yield* Effect.abortSignal;
  return yield* fetchValue(signal.aborted ? -1 : i);
});

const fail = fn(function* () {
  return yield* Effect.fail(new Error("failed"));
});

const refuse = Effect.tryPromise({
  try: () => Promise.reject(new Error("refused")),
  catch: (error) => error,
});

export default {
  callAsync: summing((i) => Effect.promise(async () => await i)),

  action: summing((i) =>
    Effect.callback((resume) => queueMicrotask(() => resume(Effect.succeed(i))))
  ),

  allOfThree: summing(fetchThree),

  raceTimer: summing((i) =>
    Effect.raceFirst(fetchValue(i), Effect.sleep(DEADLINE))
  ),

  async ensure(n) {
    let closed = 0;
    const total = await summing((i) =>
      Effect.scoped(gen(function* () {
        yield* Effect.addFinalizer(() => Effect.sync(() => void closed++));
        return i;
      }))
    )(n);
    return total + closed;
  },

  channel: (n) =>
    runPromise(Effect.scoped(gen(function* () {
      const channel = yield* PubSub.unbounded();
      const messages = yield* PubSub.subscribe(channel);
      yield* Effect.forkChild(gen(function* () {
        for (let i = 0; i < n; i++) yield* PubSub.publish(channel, i);
      }));
      let total = 0;
      for (let i = 0; i < n; i++) total += yield* PubSub.take(messages);
      return total;
    }))),

  abortSignal: summing((i) => Effect.scoped(fetchWithSignal(i))),

  rejection: summing((i) =>
    Effect.catch(Effect.timeout(refuse, DEADLINE), () => Effect.succeed(i))
  ),

  failure: summing((i) => Effect.catch(fail(), () => Effect.succeed(i))),

  async runWaiting(n) {
    let total = 0;
    for (let i = 0; i < n; i++) total += await runPromise(fetchValue(i));
    return total;
  },
};
