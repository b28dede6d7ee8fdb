import assert from "node:assert/strict";
import { test } from "node:test";
import {
  all,
  allSettled,
  any,
  causes,
  createContext,
  createEffect,
  ensure,
  provide,
  run,
  sleep,
  spawn,
  suspend,
} from "@espalier/core";
import { explore, runTest } from "@espalier/core/testing";
import { failure } from "../support.ts";
import { warningsOf } from "./support.ts";

const save = createEffect("save", () => {});
const log = createEffect("log", () => {});
const failures = [save];

/** Performs `save` three times, and notes in `seen` which of them threw. */
function* saveThrice(seen) {
  let marks = "";
  for (let count = 0; count < 3; count++) {
    yield* log();
    try {
      yield* save();
      marks += ".";
    } catch {
      marks += "x";
    }
  }
  seen.add(marks);
}

test("each performance throws in turn, wherever its handler comes from", async () => {
  const ways = {
    "the default": (body) => body(),
    "a handler inside": (body) => provide(body, save.handle(() => sleep(1))),
    "a wrapper that does not go on": (body) =>
      provide(body, save.around(() => {})),
    "a handler in a child task": function* (body) {
      yield* yield* spawn(() => provide(body, save.handle(async () => {})));
    },
  };
  for (const [name, way] of Object.entries(ways)) {
    const seen = new Set();
    await explore(() => way(() => saveThrice(seen)), { failures, runs: 4 });
    assert.deepEqual([...seen], ["...", "x..", ".x.", "..x"], name);
  }
});

test("the handler of a failed performance does not run, and handlers() is unchanged", async () => {
  const counts = [];
  await explore(function* () {
    let count = 0;
    yield* ensure(() => void counts.push(count));
    yield* provide(function* () {
      assert.equal((yield* save.handlers()).length, 1);
      yield* save();
    }, save.handle(() => void count++));
  }, { failures, runs: 2 });
  assert.deepEqual(counts, [1, 0]);
});

test("an effect is its name, and only the search's own tasks are affected", async () => {
  const seen = new Set();
  const outside = new Set();
  const elsewhere = () => void run(() => saveThrice(outside));
  await explore(function* () {
    elsewhere();
    yield* saveThrice(seen);
  }, { failures: [createEffect("save")], runs: 4 });
  assert.deepEqual([seen.size, [...outside]], [4, ["..."]]);
});

test("the error alone is no failure, from a member, from cleanup or as a cause", async () => {
  await explore(function* () {
    yield* ensure(save);
    yield* all([save(), save()]);
    try {
      yield* save();
    } catch (cause) {
      throw new Error("Cannot save the order", { cause });
    }
  }, { failures, runs: 10 });
});

test("any other error is a failure, beside that error or in its place", async () => {
  const beside = await failure(explore(function* order() {
    let saved = 0;
    yield* ensure(() => assert.notEqual(saved, 1, "half saved"));
    for (; saved < 2; saved++) {
      yield* sleep(5);
      yield* save();
    }
  }, { failures }));
  assert.deepEqual(beside.replay, {
    seed: 1,
    failAt: { effect: "save", nth: 2 },
  });
  assert.deepEqual(causes(beside.cause).map(({ message }) => message), [
    "explore made performance 2 of save fail",
    "half saved",
  ]);
  assert.match(
    beside.message,
    /failAt: { effect: "save", nth: 2 }.*half saved\n\n.*order performed save \(performance 2\), at 10 ms:\norder: running$/,
  );

  const circular = new Error("circular");
  circular.cause = circular;
  for (const other of [undefined, "text", circular]) {
    const instead = await failure(explore(function* () {
      try {
        yield* save();
      } catch {
        throw other;
      }
    }, { failures }));
    assert.equal(instead.cause, other);
  }
});

test("a failure in the cleanup after a halt is tried", async () => {
  function* program() {
    let open = true;
    yield* ensure(() => assert.ok(!open, "left open"));
    yield* ensure(function* () {
      if (open) yield* save();
      open = false;
    });
    yield* sleep(1);
    open = false;
  }
  await explore(program, { halts: true, runs: 5 });
  const error = await failure(explore(program, { halts: true, failures }));
  assert.match(error.message, /was halted while[^]*A failure was put in/);
  await assert.rejects(runTest(program, error.replay), /left open/);
});

test("pairs that do not fit in runs are counted", async () => {
  const warnings = await warningsOf(() =>
    explore(function* () {
      for (let count = 0; count < 5; count++) {
        try {
          yield* save();
        } catch { /* The next round saves again. */ }
        yield* sleep(1);
      }
    }, { halts: true, failures, runs: 14 })
  );
  assert.match(warnings.join(), /every point, and 2 of 15 pairs/);
});

test("the failure may come out in an AggregateError that holds no other", async () => {
  const saveAll = (...others) =>
    function* () {
      const results = yield* allSettled([save(), save()]);
      const errors = results.flatMap((it) => it.ok ? [] : [it.error]);
      if (errors.length > 0) throw new AggregateError([...errors, ...others]);
    };
  const options = { failures, runs: 5 };
  await explore(() => any([save()]), options);
  await explore(saveAll(), options);
  await assert.rejects(explore(saveAll(new Error("bug")), options), /failAt/);
  await assert.rejects(
    explore(function* () {
      try {
        yield* save();
      } catch {
        throw new AggregateError([], "lost");
      }
    }, options),
    /lost/,
  );
});

test("an effect that is never performed is named", async () => {
  assert.deepEqual(
    await warningsOf(() => explore(log, { failures: [log, save], runs: 3 })),
    ["explore could not make save fail: no run performed it."],
  );
});

test("bad options are refused", () => {
  for (const bad of [save, ["save"], [createContext("save")], [() => {}]]) {
    assert.throws(
      () => explore(suspend, { failures: bad }),
      /failures must be an array of effects/,
    );
  }
  assert.throws(() => runTest(suspend, { failAt: 1 }), /failAt must be like/);
  assert.throws(
    () => runTest(suspend, { failAt: { effect: "save" } }),
    /failAt.nth must be/,
  );
});
