import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { RestatePromise } from "@restatedev/restate-sdk";
import {
  all,
  createScope,
  ensure,
  jitter,
  map,
  now,
  race,
  sleep,
  spawn,
  suspend,
  timeout,
  until,
  useScope,
} from "@espalier/core";
import { step } from "@espalier/core/restate";
import { onClock, pass } from "../../support.ts";
import { check, DAY, seeded, workflow } from "./programs.ts";
import { callTo, createWorld, Invocation, test } from "./stand-in.ts";

test("random workflows replay exactly, whichever timer fires first", async () => {
  for (let seed = 0; seed < 12; seed++) {
    const world = createWorld();
    const pick = seeded(seed);
    const invocation = new Invocation(() => workflow(seed, world));
    invocation.chooseTimer = (timers) => {
      const soon = timers.filter(({ due }) => due < Date.now() + DAY / 2);
      return soon[pick(soon.length)];
    };
    let ending;
    do ending = await invocation.finish(); while (ending.retry === "hiccup");
    check(seed, ending.value, world.lines);
  }
});

for (const order of ["abc", "cab", "bca"]) {
  test(`tasks see results in the journal's order, ${order}, though all are there at once`, async () => {
    const invocation = new Invocation(function* (ctx) {
      let seen = "";
      yield* all([..."abc"].map(function* (name) {
        yield* until(ctx.signal(name));
        seen += name;
      }));
      return seen;
    });
    for (const name of order) invocation.signal(name, null);
    assert.deepEqual(await invocation.finish(), { value: order });
  });
}

for (const first of ["the answer", "the timer"]) {
  test(`when the answer and the timeout both came while the service was down, ${first} came first`, async () => {
    const invocation = new Invocation((ctx) =>
      timeout(DAY, () => until(ctx.signal("paid")))
    );
    await invocation.attempt();
    const events = [
      () => invocation.signal("paid", 5),
      () => invocation.fire(invocation.timers()[0]),
    ];
    for (const event of first === "the answer" ? events : events.reverse()) {
      event();
    }
    assert.deepEqual(
      await invocation.finish(),
      first === "the answer"
        ? { value: 5 }
        : { code: 408, message: `Timed out after ${DAY} ms` },
    );
  });
}

test("a journal codec's speed does not decide among results that are ready together", async () => {
  let slow = "1";
  const codec = {
    encode: (bytes) => bytes,
    decode: (bytes) =>
      setTimeout(String.fromCharCode(...bytes) === slow ? 20 : 0, bytes),
  };
  const invocation = new Invocation(
    (ctx) =>
      all(["a", "b"].map(function* (key) {
        const value = yield* until(ctx.get(key));
        return yield* step(key, () => value * 10);
      })),
    { codec, state: { a: 1, b: 2 } },
  );
  await invocation.attempt();
  slow = "2";
  assert.deepEqual(await invocation.finish(), { value: [10, 20] });
  assert.deepEqual(invocation.commands(), ["get a", "get b", "run a", "run b"]);
});

test("a slow machine holds no task back that a fast one would not", async () => {
  const commands = [];
  for (const jump of [0, 50]) {
    const invocation = new Invocation(function* () {
      const scope = yield* useScope();
      const first = scope.run(function* () {
        for (let done = 0; done < 300; done++) yield* pass();
        yield* step("first", () => {});
      });
      yield* step("second", () => {});
      yield* first;
    });
    await onClock(jump, () => invocation.finish());
    commands.push(invocation.commands());
  }
  assert.deepEqual(commands, [["run first", "run second"], [
    "run first",
    "run second",
  ]]);
});

test("a task that is held as a loop finishes its run before the next result is delivered", async () => {
  const invocation = new Invocation(function* (ctx) {
    let count = 0;
    yield* spawn(function* () {
      for (; count < 5000; count++) yield* pass();
    });
    yield* until(ctx.signal("go"));
    return count;
  });
  invocation.signal("go", null);
  assert.deepEqual(await invocation.finish(), { value: 5000 });
});

test("a pause elsewhere in the process changes no order", async () => {
  const commands = async () => {
    const invocation = new Invocation(function* () {
      const scope = yield* useScope();
      const first = scope.run(() =>
        timeout(DAY, () => step("first", () => {}))
      );
      yield* step("second", () => {});
      yield* first;
      yield* map([1, 2, 3], function* (item) {
        yield* spawn(() => step(`child ${item}`, () => {}));
        yield* step(`item ${item}`, () => {});
      }, { concurrency: 2 });
    });
    await invocation.finish();
    return invocation.commands();
  };
  const alone = await commands();
  const [other, close] = createScope();
  other.pause();
  try {
    assert.deepEqual(await commands(), alone);
  } finally {
    await close();
  }
});

test("a failure of an unwatched halt reaches the handler before the next result", async () => {
  const invocation = new Invocation(function* (ctx) {
    const scope = yield* useScope();
    scope.run(function* () {
      yield* ensure(() => {
        throw new Error("cleanup failed");
      });
      yield* suspend();
    }).halt();
    yield* until(ctx.signal("go"));
  });
  invocation.signal("go", null);
  assert.deepEqual(await invocation.finish(), {
    code: 500,
    message: "cleanup failed",
  });
});

test("the losers of a race, started or not, are left for a later wait", async () => {
  const invocation = new Invocation(function* (ctx) {
    const [a, b, c] = [..."abc"].map((name) => callTo(ctx, name));
    yield* race([pass(), until(c)]);
    const first = yield* race([until(a), until(b)]);
    yield* step("between", () => {});
    return [first, ...yield* until(RestatePromise.all([a, b, c]))];
  });
  await invocation.attempt();
  invocation.answer("b", 2);
  await invocation.finish();
  invocation.answer("a", 1);
  invocation.answer("c", 3);
  assert.deepEqual(await invocation.attempt({ open: true }), {
    value: [2, 1, 2, 3],
  });
});

test("a promise that settles without the journal, beside one that is ready, replays as it ran", async () => {
  const invocation = new Invocation(function* (ctx) {
    yield* now();
    yield* step("first", () => {});
    const settled = RestatePromise.race([
      RestatePromise.resolve(1),
      ctx.signal("never"),
    ]);
    const results = yield* all([until(settled), until(ctx.get("a"))]);
    yield* step("last", () => {});
    return results;
  }, { state: { a: 2 } });
  assert.deepEqual(await invocation.attempt({ open: true }), { value: [1, 2] });
  assert.deepEqual(await invocation.attempt(), { value: [1, 2] });
});

test("timers are written shortest first", async () => {
  const invocation = new Invocation(() =>
    all([3, 1, 2].map((days) => sleep(days * DAY)))
  );
  await invocation.attempt();
  assert.deepEqual(invocation.timers().map(({ id }) => id), [1, 2, 3]);
});

test("jitter inside a step does not use up the handler's random numbers", async () => {
  const spread = jitter(() => 1000);
  const invocation = new Invocation(function* () {
    yield* step("draw", () => spread(1));
    return spread(1);
  });
  assert.deepEqual(
    await invocation.attempt({ open: true }),
    await invocation.attempt(),
  );
});

test("only timers that are still set when the tasks rest are written, and no time unless now() is called", async () => {
  const invocation = new Invocation(function* () {
    yield* race([sleep(5), pass()]);
    yield* timeout(
      DAY,
      () => race([sleep(0.5), sleep(Infinity), sleep(Number.MAX_VALUE)]),
    );
    yield* step("last", () => {});
  });
  assert.deepEqual(await invocation.finish(), { value: undefined });
  assert.deepEqual(invocation.commands(), ["sleep", "sleep", "run last"]);
});

test("now() follows the host's clock, covers each sleep, and is the same in a replay", async () => {
  const { now: real } = Date;
  let time = real();
  Date.now = () => time;
  try {
    const invocation = new Invocation(function* (ctx) {
      const readings = [yield* now()];
      yield* until(ctx.signal("go"));
      readings.push(yield* now());
      yield* sleep(500);
      return [...readings, yield* now()];
    });
    await invocation.finish();
    time += 7000;
    invocation.signal("go", null);
    assert.deepEqual(await invocation.finish(), { value: [0, 7000, 7500] });
    time += DAY;
    assert.deepEqual(await invocation.finish(), { value: [0, 7000, 7500] });
  } finally {
    Date.now = real;
  }
});
