import assert from "node:assert/strict";
import { test } from "node:test";
import {
  all,
  createContext,
  ensure,
  provide,
  race,
  sleep,
  spawn,
  suspend,
} from "@espalier/core";
import { runTest } from "@espalier/core/testing";
import { failure } from "../support.ts";

const [A, B, C, D] = ["a", "b", "c", "d"].map((name) => createContext(name));

/** Each worker would go on at 20 ms, and takes 50 ms to close. So one that is stopped only in its turn goes on. */
function workers() {
  const wentOn = [];
  const closed = [];
  const worker = (name) =>
    function* () {
      yield* ensure(function* () {
        yield* sleep(50);
        closed.push(name);
      });
      yield* sleep(20);
      wentOn.push(name);
    };
  return { wentOn, closed, worker };
}

function* failSoon() {
  yield* sleep(10);
  throw "refused";
}

const places = {
  "on its own": (operation) => operation,
  "as a member of all": (operation, worker) => all([operation, worker()]),
  "two groups deep": (operation, worker) =>
    all([race([operation, worker()]), worker()]),
  "inside a factory": (operation, worker) =>
    provide(assert.fail, A.from(operation), B.from(worker)),
};

for (const [where, place] of Object.entries(places)) {
  test(`a half-built provide ${where} stops all its factories at once when it is halted, or something beside it fails`, async () => {
    for (
      const end of [
        (it) => race([it, sleep(10)]),
        (it) => all([it, failSoon()]),
      ]
    ) {
      const { wentOn, closed, worker } = workers();
      const building = provide(
        assert.fail,
        A.from(worker("a")),
        B.from(() => all([worker("b")(), D.expect()])),
        C.from(worker("c")),
        D.lazy(worker("d")),
      );
      await runTest(() => end(place(building, worker("other")))).catch((
        error,
      ) => assert.equal(error, "refused"));
      assert.deepEqual(wentOn, []);
      assert.deepEqual(closed.filter((name) => name !== "other").sort(), [
        "a",
        "b",
        "c",
        "d",
      ]);
    }
  });
}

test("a factory that fails stops the others at once, wherever it is listed", async () => {
  for (const position of [0, 1, 2, 3]) {
    const { wentOn, closed, worker } = workers();
    const bindings = [A, B, C].map((context) =>
      context.from(worker(context.name))
    );
    bindings.splice(position, 0, D.from(failSoon));
    const task = runTest(() => all([provide(assert.fail, bindings)]));
    assert.equal(await failure(task), "refused");
    assert.deepEqual([wentOn, closed.sort()], [[], ["a", "b", "c"]]);
  }
});

test("lazy factories that are half built when the body ends stop at once", async () => {
  const { wentOn, closed, worker } = workers();
  await runTest(() =>
    provide(
      () => race([A.expect(), B.expect(), C.expect(), sleep(10)]),
      [A, B, C].map((context) => context.lazy(worker(context.name))),
    )
  );
  assert.deepEqual([wentOn, closed.sort()], [[], ["a", "b", "c"]]);
});

test("a half-built lazy factory goes on for the cleanup of a built one that has asked for it", async () => {
  const { wentOn, closed, worker } = workers();
  await runTest(() =>
    provide(
      () => sleep(10),
      A.from(function* () {
        yield* ensure(B.expect);
        yield* spawn(B.expect);
      }),
      B.lazy(C.expect),
      C.lazy(worker("c")),
    )
  );
  assert.deepEqual([wentOn, closed], [["c"], ["c"]]);
});

test("a built factory stays open and at work while the half-built ones close", async () => {
  const { wentOn, closed, worker } = workers();
  await runTest(() =>
    race([
      sleep(10),
      provide(
        assert.fail,
        A.from(function* () {
          yield* spawn(function* () {
            yield* worker("built")();
            yield* suspend();
          });
        }),
        B.from(worker("b")),
      ),
    ])
  );
  assert.deepEqual([wentOn, closed], [["built"], ["b", "built"]]);
});
