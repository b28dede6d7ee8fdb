import assert from "node:assert/strict";
import { test } from "node:test";
import {
  all,
  call,
  createContext,
  createEffect,
  ensure,
  provide,
  race,
  resource,
  retry,
  shield,
  sleep,
  spawn,
  suspend,
  useScope,
  useSupervisor,
} from "@espalier/core";
import { runTest } from "@espalier/core/testing";
import { failure } from "../support.ts";

const fail = createEffect("fail");
const [A, B] = ["a", "b"].map((name) => createContext(name));
const fallback = fail.escape((reason) => `escaped: ${reason}`);
const giveUp = () => fail("no");

const places = {
  "the body": giveUp,
  "a boundary": () => call(giveUp),
  "a nested provide": () => provide(giveUp, A.from(sleep(1))),
  "a shield": () => shield(giveUp),
  "a retry": () => retry(giveUp, { attempts: 3 }),
  "a member of all": () => all([sleep(100), giveUp()]),
  "a shielded race": () => shield(race([suspend(), giveUp()])),
  "a resource": () => resource(giveUp),
  "cleanup": () => call(() => ensure(giveUp)),
  "a factory": () => provide(assert.fail, A.from(B.expect), B.from(giveUp)),
  "a lazy factory": () => provide(A.expect, A.lazy(giveUp)),
  "a lazy factory that a shield waits for": () =>
    provide(() => shield(A.expect), A.lazy(B.expect), B.lazy(giveUp)),
  *"a joined task"() {
    yield* yield* spawn(giveUp);
  },
  *"a task that a shield is joining"() {
    yield* shield(yield* spawn(giveUp));
  },
  *"a member of a task that cleanup joins afterwards"() {
    const task = yield* spawn(() => all([giveUp()]));
    yield* call(() =>
      ensure(function* () {
        yield* sleep(1);
        yield* task;
      })
    );
  },
  *"a supervised task"() {
    yield* (yield* useSupervisor(assert.fail)).run(giveUp);
  },
  *"a task started from a callback"() {
    const scope = yield* useScope();
    yield* call(() => Promise.resolve().then(() => void scope.run(giveUp)));
    yield* suspend();
  },
};

for (const [place, operation] of Object.entries(places)) {
  test(`an escape from ${place} ends its provide after cleanup, and no catch sees it`, async () => {
    for (const siblings of [[], [B.from(sleep(1))]]) {
      const seen = [];
      await runTest(function* () {
        seen.push(
          yield* provide(
            function* () {
              yield* ensure(() => seen.push("ensure"));
              try {
                yield* operation();
                seen.push("resumed");
              } catch {
                seen.push("caught");
              } finally {
                yield* sleep(1);
                seen.push("finally");
              }
            },
            fallback,
            siblings,
          ),
        );
      });
      assert.deepEqual(seen, ["finally", "ensure", "escaped: no"]);
    }
  });
}

test("a provide whose escape is not taken returns the body's result", async () => {
  assert.equal(await runTest(() => provide(() => call(() => 1), fallback)), 1);
});

test("a factory can take an escape of its own provide", async () => {
  for (const kind of ["from", "lazy"]) {
    assert.equal(
      await runTest(() => provide(A.expect, A[kind](giveUp), fallback)),
      "escaped: no",
    );
  }
});

test("the innermost escape is taken, and may pass the effect outward", () =>
  runTest(function* () {
    const nested = (inner) =>
      provide(function* () {
        return `inner ${yield* provide(giveUp, inner)}`;
      }, fallback);
    assert.equal(yield* nested(fallback), "inner escaped: no");
    assert.equal(
      yield* nested(fail.escape((why) => fail(`${why}!`))),
      "escaped: no!",
    );
    assert.equal(
      yield* nested(fail.around((next) => next("other"))),
      "escaped: other",
    );
  }));

test("an escape's handler may wait, and runs before cleanup with the caller's contexts", () =>
  runTest(function* () {
    const body = () => A.with("caller", giveUp);
    assert.equal(
      yield* provide(body, fail.escape(() => Promise.resolve(1))),
      1,
    );
    assert.equal(yield* provide(body, fail.escape(A.expect)), "caller");
  }));

test("an error of an escape's handler is thrown at the call", async () => {
  const caught = await runTest(() =>
    provide(function* () {
      try {
        yield* giveUp();
      } catch (error) {
        return error;
      }
    }, fail.escape(() => Promise.reject("broken")))
  );
  assert.equal(caught, "broken");
});

test("the first of several escapes gives the result", async () => {
  const result = await runTest(() =>
    provide(function* () {
      yield* ensure(() => fail("from cleanup"));
      yield* all([fail("first"), fail("second")]);
    }, fallback)
  );
  assert.equal(result, "escaped: first");
});

test("an escape from the provide's own cleanup replaces the result, and other cleanup runs", async () => {
  const seen = [];
  const result = await runTest(() =>
    provide(function* () {
      yield* ensure(() => seen.push("closed"));
      yield* ensure(giveUp);
      return "result";
    }, fallback)
  );
  assert.deepEqual([result, ...seen], ["escaped: no", "closed"]);
});

test("an escape hides no error and no halt", async () => {
  const broken = runTest(() =>
    provide(function* () {
      yield* ensure(() => Promise.reject("teardown"));
      yield* giveUp();
    }, fallback)
  );
  assert.equal(await failure(broken), "teardown");

  const seen = [];
  await runTest(() =>
    race([
      sleep(1),
      call(function* () {
        seen.push(
          yield* provide(function* () {
            yield* ensure(giveUp);
            yield* suspend();
          }, fallback),
        );
      }),
    ])
  );
  assert.deepEqual(seen, []);
});

test("an escape that is provided again ends the new provide", async () => {
  const result = await runTest(() =>
    provide(function* () {
      return `again ${yield* provide(giveUp, yield* fail.handlers())}`;
    }, fallback)
  );
  assert.equal(result, "again escaped: no");
});
