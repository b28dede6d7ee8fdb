import assert from "node:assert/strict";
import { test } from "node:test";
import {
  all,
  call,
  each,
  interval,
  now,
  race,
  run,
  sleep,
} from "@espalier/core";
import { runTest } from "@espalier/core/testing";

function* timesOf(period, delays, options?) {
  const times = [];
  for (const _ of yield* each(interval(period, options))) {
    if (times.push(yield* now()) > delays.length) return times;
    yield* sleep(delays[times.length - 1]);
    yield* each.next();
  }
}

test("ticks count from the subscription, and do not drift with the work between them", async () => {
  const times = await runTest(function* () {
    yield* sleep(5);
    return yield* timesOf(100, [30, 99, 1]);
  });
  assert.deepEqual(times, [105, 205, 305, 405]);
});

test("a consumer that falls behind gets the ticks that it missed", async () => {
  assert.deepEqual(await runTest(() => timesOf(10, [25, 0, 0])), [
    10,
    35,
    35,
    40,
  ]);
});

test("a tick goes to one consumer, and not to one that was halted", async () => {
  await runTest(function* () {
    const ticks = yield* interval(10);
    const tick = call(function* () {
      yield* ticks.next();
      return yield* now();
    });
    yield* race([tick, sleep(5)]);
    assert.deepEqual(yield* all([tick, tick]), [10, 20]);
  });
});

test("periods of zero, past 2^31 and without end all work", async () => {
  assert.deepEqual(await runTest(() => timesOf(0, [0])), [0, 0]);
  assert.deepEqual(await runTest(() => timesOf(2 ** 32, [0])), [
    2 ** 32,
    2 ** 33,
  ]);
  assert.equal(
    await runTest(() => race([timesOf(Infinity, []), sleep(1e12)])),
    undefined,
  );
  assert.throws(() => interval(NaN), /Cannot make an interval.*NaN/);
});

test("no tick comes early on the host's clock", async () => {
  const [start, times] = await run(function* () {
    return [yield* now(), yield* timesOf(2.5, [0, 0])];
  });
  assert.deepEqual(times.filter((time, n) => time < start + (n + 1) * 2.5), []);
});

test("skipping gives one tick for all that were missed, and keeps the beat", async () => {
  const skipping = (period, delays) =>
    runTest(() => timesOf(period, delays, { missed: "skip" }));
  assert.deepEqual(await skipping(10, [45, 0, 0]), [10, 55, 60, 70]);
  assert.deepEqual(await skipping(10, [30, 0, 3]), [10, 40, 50, 60]);
  assert.deepEqual(await skipping(0, [5, 0]), [0, 5, 5]);
  const times = await skipping(0.1, Array(60).fill([0.3, 0]).flat());
  assert.equal(new Set(times).size, times.length);
  assert.throws(() => interval(1, { missed: "drop" }), /"skip".*"drop"/);
  assert.throws(() => interval(1, "skip"), /options must be an object/);
});

test("an array of periods can be mapped to intervals", async () => {
  const times = await runTest(function* () {
    const times = [];
    for (const ticks of [10, 20].map(interval)) {
      yield* (yield* ticks).next();
      times.push(yield* now());
    }
    return times;
  });
  assert.deepEqual(times, [10, 30]);
});
