import { ensure, now, resource, sleep } from "@espalier/core";
import { produce } from "@espalier/core/stream";

export {
  after,
  closeSlowly,
  failAfter,
  inAnyOrder,
  raise,
  thrown,
  virtually,
} from "../flow/support.ts";

export const boom = new Error("boom");

export const range = (length) => Array.from({ length }, (_, n) => n);

export function* naturals() {
  for (let n = 0;; n++) yield n;
}

/** Gives each item at its time, counted from subscribing. An error is thrown, and `undefined` only takes time. */
export const timeline = (events) =>
  produce(function* (emit) {
    const start = yield* now();
    for (const [time, item] of Object.entries(events)) {
      yield* sleep(start + Number(time) - (yield* now()));
      if (item instanceof Error) throw item;
      if (item !== undefined) yield* emit(item);
    }
  });

/** Each item with the time when it came, and last the error if there is one. */
export function* timed(pipeline, busy = 0) {
  const start = yield* now();
  const seen = [];
  try {
    yield* pipeline.forEach(function* (item) {
      seen.push([(yield* now()) - start, item]);
      if (busy) yield* sleep(busy);
    });
  } catch (error) {
    seen.push([(yield* now()) - start, error]);
  }
  return seen;
}

/** The items, and last the error if there is one. */
export function* outcome(pipeline, busy = 0) {
  return (yield* timed(pipeline, busy)).map(([, item]) => item);
}

/** An endless stream, not a pipeline, that logs what is done to it and is slow to close. */
export const logged = (log, name, period = 1) =>
  resource(function* (provide) {
    let count = 0;
    log.push(`open ${name}`);
    yield* ensure(function* () {
      yield* sleep(5);
      log.push(`closed ${name}`);
    });
    yield* provide({
      *next() {
        yield* sleep(period);
        return { done: false, value: `${name}${count++}` };
      },
    });
  });
