import assert from "node:assert/strict";
import { test } from "node:test";
import {
  all,
  allSettled,
  createContext,
  ensure,
  provide,
  race,
  retry,
  sleep,
  spawn,
  suspend,
  timeout,
  useScope,
} from "@espalier/core";
import { explore, runTest } from "@espalier/core/testing";
import { failure } from "../support.ts";

const [A, B] = ["a", "b"].map((name) => createContext(name));
const rebuild = { rebuild: true };

/** A factory that takes 10 ms, and fails its first `failures` attempts. */
function flaky(failures, seen = []) {
  let attempts = 0;
  return function* () {
    const attempt = ++attempts;
    yield* ensure(() => seen.push(`closed ${attempt}`));
    yield* sleep(10);
    if (attempt <= failures) throw `down ${attempt}`;
    return attempt;
  };
}

test("a failure goes to all who wait, and the next expect builds again, once", () =>
  explore(function* () {
    const seen = [];
    const both = () => [A.expect(), A.expect()];
    yield* provide(function* () {
      for (const attempt of [1, 2]) {
        const [first, second] = yield* allSettled(both());
        assert.match(first.error.message, new RegExp(`down ${attempt}`));
        assert.equal(second.error.message, first.error.message);
        assert.equal(seen.pop(), `closed ${attempt}`);
      }
      assert.deepEqual(yield* all(both()), [3, 3]);
      assert.equal(yield* A.expect(), 3);
      assert.deepEqual(seen, []);
    }, A.lazy(flaky(2, seen), rebuild));
    assert.deepEqual(seen, ["closed 3"]);
  }, { runs: 10 }));

test("a failure that nobody waits for any more fails nothing, and builds nothing", async () => {
  const seen = [];
  const value = await runTest(() =>
    provide(function* () {
      yield* race([A.expect(), sleep(1)]);
      yield* sleep(100);
      assert.deepEqual(seen, ["closed 1"]);
      return yield* A.expect();
    }, A.lazy(flaky(1, seen), rebuild))
  );
  assert.equal(value, 2);
});

test("an async factory rebuilds, and without the option it does not", async () => {
  const under = (options) => {
    let attempts = 0;
    const connect = () =>
      ++attempts < 2 ? Promise.reject("down") : Promise.resolve("up");
    return runTest(() =>
      provide(() => retry(A.expect, { attempts: 3 }), A.lazy(connect, options))
    );
  };
  assert.equal(await under(rebuild), "up");
  assert.equal(await failure(under({ rebuild: false })), "down");
});

test("a factory that was built again still closes after those that read it, and before those it read", async () => {
  const seen = [];
  const C = createContext("c");
  const connect = flaky(1, seen);
  await runTest(() =>
    provide(
      () => sleep(10_000),
      B.from(function* () {
        yield* ensure(() => seen.push("closed b"));
        yield* spawn(() => retry(A.expect, { attempts: 2 }));
      }),
      A.lazy(function* () {
        yield* connect();
        yield* spawn(C.expect);
      }, rebuild),
      C.lazy(() => ensure(() => seen.push("closed c"))),
    )
  );
  assert.deepEqual(seen, ["closed 1", "closed b", "closed 2", "closed c"]);
});

test("the cleanup error of an attempt that provide halts is not lost", async () => {
  const stuck = function* () {
    yield* ensure(() => Promise.reject("cleanup"));
    yield* sleep(5);
  };
  const slow = function* () {
    yield* ensure(() => sleep(50));
    yield* suspend();
  };
  const task = runTest(() =>
    provide(
      () => race([A.expect(), B.expect(), sleep(1)]),
      A.lazy(stuck, rebuild),
      B.lazy(slow),
    )
  );
  assert.equal(await failure(task), "cleanup");
});

test("a crash after the value was built still fails provide", async () => {
  const task = runTest(() =>
    provide(
      () => all([A.expect(), suspend()]),
      A.lazy(() => spawn(flaky(1)), rebuild),
    )
  );
  assert.equal(await failure(task), "down 1");
});

test("a factory that retries with scope.keep holds its connection until provide ends", async () => {
  const seen = [];
  const connect = flaky(1, seen);
  const binding = A.from(function* () {
    const scope = yield* useScope();
    return yield* retry(() => timeout(50, () => scope.keep(connect)), {
      attempts: 2,
    });
  });
  await runTest(() =>
    provide(function* () {
      seen.push(`using ${yield* A.expect()}`);
    }, binding)
  );
  assert.deepEqual(seen, ["closed 1", "using 2", "closed 2"]);
});
