// The workflow whose journals are in journals.json. They stand for workflows in
// flight on users' servers, so neither this file nor those journals may change.
import { TerminalError } from "@restatedev/restate-sdk";
import {
  acquire,
  all,
  any,
  backoff,
  createChannel,
  createSemaphore,
  each,
  ensure,
  interval,
  jitter,
  map,
  now,
  race,
  resource,
  retry,
  sleep,
  spawn,
  timeout,
  TimeoutError,
  until,
  useScope,
} from "@espalier/core";
import { step } from "@espalier/core/restate";
import { from } from "@espalier/core/stream";

export function* stored(ctx, { cancels }, onStep = () => {}) {
  const seen = [];
  function* note(name, value = name) {
    seen.push(
      yield* step(name, () => {
        onStep(name);
        if (value instanceof Error) throw value;
        return value;
      }),
    );
  }
  function* offer(name, delay) {
    yield* acquire(() => note(`hold ${name}`), () => note(`release ${name}`));
    yield* sleep(delay);
    return name;
  }
  yield* ensure(() => note("last"));
  const scope = yield* useScope();
  seen.push(
    yield* timeout(60_000, () =>
      race([
        scope.keep(() => offer("slow", 50_000)),
        scope.keep(() => offer("quick", 5)),
      ])),
  );
  try {
    yield* timeout(5, () => offer("late", 50_000));
  } catch (error) {
    seen.push(error instanceof TimeoutError);
  }
  let tries = 0;
  yield* retry(
    () => note(`try ${++tries}`, tries < 3 ? new TerminalError("no") : tries),
    {
      attempts: 3,
      backoff: jitter(backoff.constant(5)),
    },
  );
  const channel = createChannel();
  const messages = yield* channel;
  const mutex = createSemaphore(1);
  yield* resource(function* (provide) {
    yield* ensure(() => note("closed"));
    yield* spawn(() => note("child"));
    yield* note("opened");
    yield* provide();
  });
  yield* all([
    map([1, 2, 3], (item) => note(`item ${item}`), { concurrency: 2 }),
    all([1, 2].map((item) => mutex.run(() => note(`locked ${item}`)))),
    any([note("refused", new TerminalError("no")), offer("any", 5)]),
    function* () {
      yield* note(`heard ${(yield* messages.next()).value}`);
    }(),
    function* () {
      ctx.set("count", (yield* until(ctx.get("count"))) + 1);
      yield* channel.send("news");
    }(),
    from([1, 2]).forEach((item) => note(`piped ${item}`), { concurrency: 2 }),
  ]);
  const start = yield* now();
  for (const _ of yield* each(interval(5))) break;
  seen.push((yield* now()) - start);
  if (cancels) {
    ctx.invocation(ctx.request().id).cancel();
    yield* sleep(50_000);
  }
  yield* ensure(() => note(`saw ${seen.join(", ")}`));
  return seen;
}
