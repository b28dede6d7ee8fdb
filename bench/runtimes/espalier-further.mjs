// The further jobs, written as the manual writes its examples.
import {
  action,
  all,
  call,
  createChannel,
  ensure,
  race,
  recover,
  run,
  scoped,
  sleep,
  spawn,
  timeout,
  until,
  useAbortSignal,
} from "@espalier/core";
import { DEADLINE, sum } from "../jobs.mjs";
import { fetchValue, summing } from "./espalier-everyday.mjs";

function* fetchThree(i) {
  return sum(yield* all([fetchValue(i), fetchValue(0), fetchValue(0)]));
}

function* fetchWithSignal(i) {
  const signal = yield* useAbortSignal();
  return yield* fetchValue(signal.aborted ? -1 : i);
}

function* fail() {
  throw new Error("failed");
}

const refuse = () => until(Promise.reject(new Error("refused")));

export default {
  callAsync: summing((i) => call(async () => await i)),

  action: summing((i) => action((resolve) => queueMicrotask(() => resolve(i)))),

  allOfThree: summing(fetchThree),

  raceTimer: summing((i) => race([fetchValue(i), sleep(DEADLINE)])),

  async ensure(n) {
    let closed = 0;
    const total = await summing((i) =>
      scoped(function* () {
        yield* ensure(() => void closed++);
        return i;
      })
    )(n);
    return total + closed;
  },

  channel: (n) =>
    run(function* () {
      const channel = createChannel();
      const messages = yield* channel;
      yield* spawn(function* () {
        for (let i = 0; i < n; i++) yield* channel.send(i);
      });
      let total = 0;
      for (let i = 0; i < n; i++) total += (yield* messages.next()).value;
      return total;
    }),

  abortSignal: summing((i) => scoped(() => fetchWithSignal(i))),

  rejection: summing((i) =>
    recover(() => timeout(DEADLINE, refuse), Error, () => i)
  ),

  failure: summing((i) => recover(fail, Error, () => i)),

  async runWaiting(n) {
    let total = 0;
    for (let i = 0; i < n; i++) total += await run(() => fetchValue(i));
    return total;
  },
};
