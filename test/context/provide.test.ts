import assert from "node:assert/strict";
import { test } from "node:test";
import {
  call,
  createContext,
  createEffect,
  ensure,
  provide,
  run,
  spawn,
  suspend,
} from "@espalier/core";
import { failure, tick } from "../support.ts";

const [A, B, C] = ["a", "b", "c"].map((name) => createContext(name));

function* read() {
  return [yield* A.get(), yield* B.get(), yield* C.get()];
}

test("bindings hold inside provide and nowhere else", () =>
  run(function* () {
    const inner = () => provide(read, B.of(3));
    assert.deepEqual(yield* provide(inner, A.of(1), B.of(2)), [
      1,
      3,
      undefined,
    ]);
    assert.deepEqual(yield* provide(read), [undefined, undefined, undefined]);
  }));

test("arrays of bindings nest, and are read when provide is called", async () => {
  const plugin = [A.of(1), [[B.of(2)], []]];
  const operation = provide(read, plugin, [C.of(3)]);
  plugin.length = 0;
  assert.deepEqual(await run(() => operation), [1, 2, 3]);
});

test("false, null and undefined are no binding, alone or in an array", async () => {
  for (const absent of [false, null, undefined]) {
    assert.equal(await run(() => provide(A.get, absent)), undefined);
    const values = await run(() =>
      provide(read, A.of(1), absent, [B.of(2), [absent]], absent)
    );
    assert.deepEqual(values, [1, 2, undefined]);
  }
});

test("a factory may be plain or async, and data that it returns is the value", async () => {
  const list = [1];
  const cart = { [Symbol.iterator]: () => list.values() };
  for (const kind of ["from", "lazy"]) {
    for (
      const value of [undefined, null, "text", list, new Map(), cart, read]
    ) {
      for (const factory of [() => value, async () => await value]) {
        assert.equal(
          await run(() => provide(A.expect, A[kind](factory))),
          value,
        );
      }
    }
    const sibling = A[kind](() => B.current());
    assert.equal(await run(() => provide(A.expect, sibling, B.of(2))), 2);
    for (
      const factory of [
        () => assert.fail("no"),
        () => Promise.reject(new Error("no")),
      ]
    ) {
      await assert.rejects(run(() => provide(A.expect, A[kind](factory))), {
        message: "no",
      });
    }
  }
});

test("the later of two bindings wins, and the earlier is never built", async () => {
  for (const earlier of [A.of(0), A.from(assert.fail), A.lazy(assert.fail)]) {
    const one = () => call(() => 1);
    for (const later of [A.of(1), A.from(one), A.lazy(one)]) {
      const values = await run(() =>
        provide(read, [earlier, B.from(A.expect)], later)
      );
      assert.deepEqual(values, [1, 1, undefined]);
    }
  }
});

test("one provide can be run many times, and builds afresh each time", async () => {
  let built = 0;
  const operation = provide(A.expect, A.from(call(() => ++built)));
  assert.equal(built, 0);
  assert.deepEqual([await run(() => operation), await run(() => operation)], [
    1,
    2,
  ]);
});

test("provide is a boundary in each of its forms", async () => {
  for (const given of [A.of(1), A.from(tick), () => A.set(1)]) {
    const seen = [];
    await run(function* () {
      try {
        yield* provide(function* () {
          yield* ensure(() => seen.push("closed"));
          yield* spawn(() => call(() => Promise.reject("crash")));
          yield* suspend();
        }, given);
      } catch (error) {
        seen.push(error);
      }
    });
    assert.deepEqual(seen, ["closed", "crash"]);
  }
});

test("a provider runs first, and what it starts outlives the body", async () => {
  const seen = [];
  await run(function* () {
    yield* provide(function* () {
      yield* ensure(() => seen.push("body closed"));
      seen.push(yield* A.expect());
    }, function* () {
      yield* ensure(() => seen.push("provider closed"));
      yield* tick();
      yield* A.set("value");
    });
    seen.push(yield* A.get());
  });
  assert.deepEqual(seen, [
    "value",
    "body closed",
    "provider closed",
    undefined,
  ]);
});

test("a provider that fails keeps the body from starting", async () => {
  const task = run(() =>
    provide(assert.fail, () => call(() => Promise.reject("no")))
  );
  assert.equal(await failure(task), "no");
});

test("bad arguments are named at once", () => {
  const log = createEffect("log");
  assert.throws(() => provide(read(), A.of(1)), /pass \(\) => operation/);
  assert.throws(() => provide(async () => {}), /async function/);
  assert.throws(() => provide(read, async () => {}), /async function/);
  for (
    const bad of [[A], [log], [true], [[0]], [""], ["a"], [read, A.of(1)]]
  ) {
    assert.throws(() => provide(read, ...bad), /expected bindings such as/);
  }
  assert.throws(
    () => provide(read, A.from(7)),
    /build context a from: expected a function, received 7/,
  );
  assert.throws(
    () => provide(read, A.lazy(async function* () {})),
    /build context a from an async generator/,
  );
  assert.throws(
    () => provide(read, A.from(Promise.resolve())),
    /build context a from: expected a function, received a promise/,
  );
  assert.throws(
    () => provide(read, A.lazy(read, { rebuild: "yes" })),
    /context a .*rebuild must be true or false, received "yes"/,
  );
});
