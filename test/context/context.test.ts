import assert from "node:assert/strict";
import { test } from "node:test";
import {
  all,
  call,
  createContext,
  ensure,
  MissingContextError,
  provide,
  resource,
  run,
  scoped,
  spawn,
  strip,
  unchecked,
  useScope,
} from "@espalier/core";
import { failure, gate, pass, tick } from "../support.ts";

const User = createContext("user");
const Role = createContext("role");
const Theme = createContext("theme", "light");

test("expect names a missing context, and its stack the operation that asked", async () => {
  const error = await failure(run(function* greetTheUser() {
    yield* User.expect();
  }));
  assert.ok(error instanceof MissingContextError);
  assert.match(error.message, /Missing context: user/);
  assert.match(error.stack, /greetTheUser/);
});

test("a default stands in only where nothing is set", () =>
  run(function* () {
    assert.equal(yield* User.get(), undefined);
    assert.equal(yield* Theme.expect(), "light");
    assert.equal(yield* createContext("blank", undefined).expect(), undefined);
    for (const value of [null, undefined, 0, "", false]) {
      assert.equal(yield* provide(Theme.expect, Theme.of(value)), value);
      assert.equal(yield* Theme.with(value, Theme.expect), value);
    }
  }));

test("a context is its name, whatever the name", () =>
  run(function* () {
    for (const name of ["", "__proto__", "constructor", "clock"]) {
      assert.equal(yield* createContext(name).get(), undefined);
      yield* createContext(name).set(name);
      assert.equal(yield* createContext(name).expect(), name);
    }
    assert.throws(() => createContext(7), /name must be a string, received 7/);
  }));

test("set reaches down and not up, and delete undoes it", () =>
  run(function* () {
    yield* User.set("ada");
    yield* scoped(function* () {
      assert.equal(yield* User.delete(), false);
      yield* User.set("bob");
      assert.equal(yield* (yield* spawn(User.expect)), "bob");
      assert.equal(yield* User.delete(), true);
      assert.equal(yield* User.expect(), "ada");
      yield* User.set("cy");
    });
    assert.equal(yield* User.expect(), "ada");
  }));

test("what is made inside with keeps its value, and nothing else sees it", async () => {
  const seen = [];
  const go = gate();
  function* report(who) {
    yield* go.wait();
    seen.push(`${who} ${yield* User.get()}`);
  }
  await run(function* () {
    const outside = yield* spawn(() => report("outside"));
    const [inside, scope] = yield* User.with("ada", function* () {
      yield* ensure(() => report("ensure"));
      yield* resource(function* (provide) {
        try {
          yield* provide();
        } finally {
          yield* report("resource");
        }
      });
      go.open();
      yield* outside;
      return [yield* spawn(() => report("inside")), yield* useScope()];
    });
    yield* inside;
    yield* report("after");
    assert.equal(scope.get(User), "ada");
  });
  assert.deepEqual(seen, [
    "outside undefined",
    "inside ada",
    "after undefined",
    "resource ada",
    "ensure ada",
  ]);
});

test("current reads from any plain function that an operation calls", async () => {
  const who = () => User.current();
  const task = (name) =>
    provide(function* () {
      yield* tick();
      return [who(), yield* call(who), Theme.current()];
    }, User.of(name));
  assert.deepEqual(await run(() => all([task("ada"), task("bob")])), [[
    "ada",
    "ada",
    "light",
  ], ["bob", "bob", "light"]]);
});

test("current outside an operation says so, also after an await", async () => {
  const outside = /user outside an operation.*scope\.bind/;
  assert.throws(() => User.current(), outside);
  await assert.rejects(
    run(() =>
      provide(() =>
        call(async () => {
          await null;
          User.current();
        }), User.of("ada"))
    ),
    outside,
  );
});

test("a bound callback reads its scope's contexts, whoever calls it and when", async () => {
  const bound = await run(() =>
    provide(function* () {
      return (yield* useScope()).bind(function (greeting) {
        return `${greeting} ${User.current()}${this?.end ?? ""}`;
      });
    }, User.of("ada"))
  );
  assert.equal(bound.call({ end: "!" }, "hello"), "hello ada!");
  await run(() =>
    User.with("bob", function* () {
      assert.equal(bound("hi"), "hi ada");
      assert.equal(User.current(), "bob");
    })
  );
  assert.throws(() => User.current(), /outside an operation/);
});

test("a task started from a bound callback reads its own contexts", () =>
  run(() =>
    provide(function* () {
      const start = (yield* useScope()).bind(() =>
        run(() => call(() => User.current()))
      );
      assert.equal(yield* start(), undefined);
    }, User.of("ada"))
  ));

test("a provided value can be shadowed from inside, and not deleted", async () => {
  function* body() {
    const scope = yield* useScope();
    assert.equal(yield* User.delete(), false);
    assert.equal(scope.delete(User), false);
    assert.equal(scope.hasOwn(User), false);
    yield* User.set("bob");
    assert.equal(scope.hasOwn(User), true);
    assert.equal(scope.get(User), "bob");
    assert.equal(yield* User.delete(), true);
    return yield* User.expect();
  }
  const ada = () => call(() => "ada");
  for (
    const given of [
      User.of("ada"),
      User.from(ada),
      User.lazy(ada),
      () => User.set("ada"),
    ]
  ) {
    assert.equal(await run(() => provide(body, given)), "ada");
  }
});

test("providing values switches no task", () =>
  run(function* () {
    const seen = [];
    yield* spawn(() => call(() => seen.push("child")));
    seen.push(yield* provide(User.expect, User.of("ada"), Role.of("admin")));
    yield* pass();
    assert.deepEqual(seen, ["ada", "child"]);
  }));

test("strip and unchecked run an operation, or a function's, in the caller's scope", () =>
  run(function* () {
    for (const relabel of [strip, unchecked]) {
      yield* relabel(User.set("ada"));
      assert.equal(yield* relabel(User.expect), "ada");
      yield* User.delete();
      assert.throws(() => relabel(7), /expected a function, received 7/);
    }
  }));
