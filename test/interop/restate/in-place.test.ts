import assert from "node:assert/strict";
import { test } from "node:test";
import { serde, TerminalError } from "@restatedev/restate-sdk";
import {
  acquire,
  ensure,
  now,
  race,
  sleep,
  spawn,
  suspend,
  timeout,
  TimeoutError,
  useScope,
} from "@espalier/core";
import { step } from "@espalier/core/restate";
import { explore, runTest } from "@espalier/core/testing";
import { failure } from "../../support.ts";
import { check, DAY, workflow } from "./programs.ts";

test("a month's timeout passes at once, and is compensated", async () => {
  const log = [];
  const error = await failure(runTest(() =>
    timeout(30 * DAY, function* () {
      yield* acquire(() => step("hold", () => "14C"), (seat) =>
        step("release", function* () {
          log.push(seat, yield* now());
        }));
      yield* suspend();
    })
  ));
  assert.ok(error instanceof TimeoutError);
  assert.deepEqual(log, ["14C", 30 * DAY]);
});

test("the random workflows keep the same rules with no server", async () => {
  for (let seed = 0; seed < 60; seed++) {
    const lines = [];
    const world = { log: (line) => lines.push(line), isFirst: () => false };
    check(
      seed,
      await runTest(() => workflow(seed, world), { seed, latency: true }),
      lines,
    );
  }
});

test("every member of a race starts its step, and each step finishes", async () => {
  const log = [];
  await runTest(() =>
    race([..."ab"].map((name) => step(name, () => void log.push(name))))
  );
  assert.deepEqual(log, ["a", "b"]);
});

test("a task that has halted itself starts no step", async () => {
  const log = [];
  await runTest(function* () {
    const task = yield* spawn(function* () {
      yield* useScope();
      task.halt();
      yield* step("late", () => void log.push("ran"));
    });
    yield* sleep(1);
  });
  assert.deepEqual(log, []);
});

test("explore finds compensation that is registered after its step", async () => {
  const trip = (isCareful) =>
    function* () {
      let held = false;
      yield* ensure(() => assert.ok(!held, "the seat is still held"));
      const hold = () => step("hold", () => held = true);
      const release = () => step("release", () => held = false);
      if (isCareful) return yield* acquire(hold, release);
      yield* hold();
      yield* ensure(release);
    };
  await assert.rejects(explore(trip(false), { halts: true }), /still held/);
  await explore(trip(true), { halts: true });
});

test("a result is what the journal would give back", async () => {
  const bytes = new Uint8Array([1, 2]);
  await runTest(function* () {
    assert.deepEqual(yield* step("date", () => ({ at: new Date(0) })), {
      at: "1970-01-01T00:00:00.000Z",
    });
    assert.equal(yield* step("nothing", () => {}), undefined);
    assert.deepEqual(
      yield* step("bytes", () => bytes, { serde: serde.binary }),
      bytes,
    );
  });
});

test("a terminal error keeps its message, code and metadata, and not its class", async () => {
  class Declined extends TerminalError {}
  const thrown = new Declined("declined", {
    errorCode: 402,
    metadata: { bank: "b" },
  });
  const error = await failure(
    runTest(() =>
      step("pay", () => Promise.reject(thrown), { maxRetryAttempts: 3 })
    ),
  );
  assert.deepEqual(
    [error.constructor, error.message, error.code, error.metadata],
    [TerminalError, "declined", 402, { bank: "b" }],
  );
});

const policies = [
  [{ maxRetryAttempts: 3 }, [0, 50, 150]],
  [{
    maxRetryAttempts: 4,
    initialRetryInterval: { seconds: 1 },
    retryIntervalFactor: 3,
    maxRetryInterval: 4000,
  }, [0, 1000, 4000, 8000]],
  [{ maxRetryDuration: { milliseconds: 300 } }, [0, 50, 150, 350]],
];
for (const [options, expected] of policies) {
  test(`a failing step is retried as ${JSON.stringify(options)} says, and is then terminal`, async () => {
    const times = [];
    const error = await failure(runTest(() =>
      step("pay", function* () {
        times.push(yield* now());
        throw new Error("down");
      }, options)
    ));
    assert.deepEqual([error.constructor, error.message, times], [
      TerminalError,
      "down",
      expected,
    ]);
  });
}

test("a failure that a server would retry is thrown as it is, with one warning", async () => {
  const thrown = new Error("down");
  const { warn } = console;
  const warnings = [];
  console.warn = (text) => warnings.push(text);
  try {
    const pay = () => step("pay", () => Promise.reject(thrown));
    for (const _ of [1, 2]) assert.equal(await failure(runTest(pay)), thrown);
  } finally {
    console.warn = warn;
  }
  assert.equal(warnings.length, 1);
  assert.match(
    warnings[0],
    /^The step pay threw "down". Restate would run it again/,
  );
});

test("bad arguments are refused at the call", () => {
  assert.throws(() => step(() => {}), /its name comes first/);
  assert.throws(
    () => step("pay", Promise.resolve()),
    /Cannot make a step.*function/,
  );
  assert.throws(() => step("pay", () => {}, 3), /options must be an object/);
  const bad = {
    maxRetryAttempts: 0,
    maxRetryDuration: "1s",
    initialRetryInterval: -1,
    maxRetryInterval: { seconds: NaN },
    retryIntervalFactor: Infinity,
  };
  for (const [name, value] of Object.entries(bad)) {
    assert.throws(
      () => step("pay", () => {}, { [name]: value }),
      RegExp(`${name} must be`),
    );
  }
});
