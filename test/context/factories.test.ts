import assert from "node:assert/strict";
import { test } from "node:test";
import {
  all,
  call,
  causes,
  createContext,
  ensure,
  MissingContextError,
  now,
  provide,
  race,
  run,
  sleep,
  spawn,
  suspend,
  useScope,
} from "@espalier/core";
import { explore, runTest } from "@espalier/core/testing";
import { failure } from "../support.ts";

const [A, B, C, D] = ["a", "b", "c", "d"].map((name) => createContext(name));

/** Makes factories that note when they open and close. Each takes `work`, then closes slowly. */
function recorder() {
  const seen = [];
  const service = (name, work = () => sleep(1)) =>
    function* () {
      yield* ensure(function* () {
        seen.push(`closing ${name}`);
        yield* sleep(5);
        seen.push(`closed ${name}`);
      });
      yield* work();
      seen.push(`built ${name}`);
      return name;
    };
  const closed = () =>
    seen.filter((line) => line.startsWith("closed")).map((line) =>
      line.slice(7)
    );
  return { seen, service, closed };
}

const failAfter = (ms, error) =>
  function* () {
    yield* sleep(ms);
    throw error;
  };

const later = (ms, operation) => () =>
  spawn(function* () {
    yield* sleep(ms);
    yield* operation();
  });

function permutations(items) {
  if (items.length === 0) return [[]];
  return items.flatMap((item) =>
    permutations(items.filter((other) => other !== item)).map((
      rest,
    ) => [item, ...rest])
  );
}

test("in any order of bindings, dependencies are built first and closed last, one at a time", async () => {
  for (const kind of ["from", "lazy"]) {
    const { seen, service } = recorder();
    const bindings = [
      A[kind](service("a", B.expect)),
      B[kind](service("b", C.expect)),
      C[kind](service("c")),
    ];
    for (const order of permutations(bindings)) {
      seen.length = 0;
      await runTest(() => provide(service("body", A.expect), order));
      assert.deepEqual(seen, [
        ...["c", "b", "a", "body"].map((name) => `built ${name}`),
        ...["body", "a", "b", "c"].flatMap((
          name,
        ) => [`closing ${name}`, `closed ${name}`]),
      ]);
    }
  }
});

test("independent factories run at the same time, and all before the body", () =>
  runTest(function* () {
    const start = yield* now();
    const begun = yield* provide(
      now,
      A.from(sleep(30)),
      B.from(sleep(50)),
      C.from(sleep(40)),
    );
    assert.equal(begun - start, 50);
  }));

test("a diamond builds its base once and closes it last, under any order of tasks", () =>
  explore(function* () {
    const { seen, service, closed } = recorder();
    yield* provide(
      A.expect,
      D.lazy(service("d")),
      A.from(service("a", () => all([B.expect(), C.expect()]))),
      B.lazy(service("b", D.expect)),
      C.from(service("c", D.expect)),
    );
    assert.equal(seen.filter((line) => line === "built d").length, 1);
    assert.match(closed().join(""), /^a(bc|cb)d$/);
  }, { runs: 25 }));

test("a factory that expects its own context gets the outer one", async () => {
  const decorated = A.from(function* () {
    return `(${yield* A.expect()})`;
  });
  const inner = () =>
    provide(B.expect, B.from(A.expect), A.of("hidden"), decorated);
  assert.equal(await run(() => provide(inner, A.lazy(call(() => "a")))), "(a)");
  await assert.rejects(run(inner), MissingContextError);
});

test("a factory sees neither what its siblings set nor the contexts of who asked", async () => {
  const values = await run(() =>
    provide(
      () => C.with("asker", A.expect),
      B.from(() => D.set("sibling")),
      A.lazy(() => all([C.get(), D.get()])),
    )
  );
  assert.deepEqual(values, [undefined, undefined]);
});

test("a lazy factory is not built unless asked, and once however many ask", async () => {
  const { seen, service } = recorder();
  const values = await runTest(() =>
    provide(
      function* () {
        yield* sleep(10);
        assert.deepEqual(seen, []);
        return [
          ...yield* all([A.expect(), A.get(), A.expect()]),
          yield* A.expect(),
        ];
      },
      A.lazy(service("a")),
      B.lazy(service("b")),
    )
  );
  assert.deepEqual(values, ["a", "a", "a", "a"]);
  assert.deepEqual(seen, ["built a", "closing a", "closed a"]);
});

test("a lazy factory belongs to its provide, and outlives the task that asked", async () => {
  const { seen, service, closed } = recorder();
  await runTest(() =>
    provide(function* () {
      yield* spawn(service("older task", suspend));
      yield* race([A.expect(), sleep(1)]);
      yield* sleep(100);
      assert.deepEqual(seen, ["built a"]);
    }, A.lazy(service("a", () => sleep(50))))
  );
  assert.deepEqual(closed(), ["older task", "a"]);
});

test("current and scope.get cannot wait for a lazy value, and say so", () =>
  run(() =>
    provide(function* () {
      const scope = yield* useScope();
      assert.throws(() => A.current(), /context a without waiting.*not built/);
      assert.throws(() => scope.get(A), /not built/);
      yield* A.expect();
      assert.deepEqual([A.current(), scope.get(A)], [1, 1]);
    }, A.lazy(call(() => 1)))
  ));

test("a dependency that a built factory finds later still closes after it", async () => {
  const readers = [
    B.expect,
    () => call(() => B.current()),
    () => provide(D.expect, D.from(B.expect)),
  ];
  for (const read of readers) {
    const { service, closed } = recorder();
    await runTest(() =>
      provide(
        () => sleep(100),
        A.from(service("a", later(50, read))),
        B.from(service("b")),
      )
    );
    assert.deepEqual(closed(), ["a", "b"]);
  }
});

test("a chain of late and lazy dependencies closes from its head", async () => {
  const { service, closed } = recorder();
  await runTest(() =>
    provide(
      () => sleep(100),
      C.lazy(service("c")),
      B.lazy(service("b", later(10, C.expect))),
      A.from(service("a", later(10, B.expect))),
    )
  );
  assert.deepEqual(closed(), ["a", "b", "c"]);
});

test("of two that use each other, the one built on the other closes first", async () => {
  const { service, closed } = recorder();
  await runTest(() =>
    provide(
      () => sleep(100),
      A.from(service("a", B.expect)),
      B.from(service("b", later(10, A.expect))),
    )
  );
  assert.deepEqual(closed(), ["a", "b"]);
});

test("cleanup may be the first to ask for a lazy value", async () => {
  const { service, closed } = recorder();
  await runTest(() =>
    provide(
      () => ensure(C.expect),
      A.from(service("a", () => ensure(B.expect))),
      B.lazy(service("b")),
      C.lazy(service("c")),
    )
  );
  assert.deepEqual(closed(), ["c", "a", "b"]);
});

test("a factory that fails closes all that was built or begun, and its error is thrown as it is", async () => {
  const { service, closed } = recorder();
  const error = new Error("refused");
  const task = runTest(() =>
    provide(
      assert.fail,
      A.from(service("a", B.expect)),
      B.from(service("b", () => all([C.expect(), failAfter(10, error)()]))),
      C.from(service("c")),
      D.from(service("d", suspend)),
    )
  );
  assert.equal(await failure(task), error);
  assert.deepEqual(closed().sort(), ["a", "b", "c", "d"]);
  assert.equal(closed().at(-1), "c");
});

test("a halt in the middle of building closes everything, dependents first", async () => {
  const { seen, service, closed } = recorder();
  await runTest(() =>
    race([
      sleep(10),
      provide(
        assert.fail,
        A.from(service("a", B.expect)),
        B.from(service("b", () => all([C.expect(), suspend()]))),
        C.from(service("c")),
      ),
    ])
  );
  assert.deepEqual(closed(), ["a", "b", "c"]);
  assert.deepEqual(seen.filter((line) => line.startsWith("built")), [
    "built c",
  ]);
});

test("a factory that asks for one already halted is halted in its turn, with no error", async () => {
  const { service, closed } = recorder();
  const slow = function* () {
    yield* sleep(17);
    yield* C.expect();
  };
  await runTest(() =>
    race([
      sleep(10),
      provide(
        assert.fail,
        A.from(service("a", slow)),
        B.from(service("b", suspend)),
        C.from(service("c", suspend)),
      ),
    ])
  );
  assert.deepEqual(closed(), ["c", "b", "a"]);
});

test("cleanup that asks for a value halted half built gets an error and does not hang", async () => {
  const task = runTest(() =>
    race([
      sleep(10),
      provide(assert.fail, A.from(() => ensure(B.expect)), B.from(suspend)),
    ])
  );
  await assert.rejects(
    task,
    /context b: its provide\(\) ended while it was being built/,
  );
});

test("a crash in a built factory's task stops the body, and what it acquired still closes in order", async () => {
  const { service, closed } = recorder();
  const task = runTest(() =>
    provide(
      service("body", suspend),
      A.from(service("a", B.expect)),
      B.from(service("b", () => spawn(failAfter(10, "heartbeat")))),
    )
  );
  assert.equal(await failure(task), "heartbeat");
  assert.deepEqual(closed(), ["body", "a", "b"]);
});

test("one failing teardown skips no other, and every error is kept", async () => {
  const task = runTest(() =>
    provide(
      failAfter(1, "body"),
      A.from(function* () {
        yield* B.expect();
        yield* ensure(failAfter(1, "a"));
      }),
      B.from(() => ensure(failAfter(1, "b"))),
    )
  );
  assert.deepEqual(causes(await failure(task)), ["body", "a", "b"]);
});

test("a lazy factory's failure is thrown at each expect, and it is not built again", async () => {
  const { service, closed } = recorder();
  function* attempt() {
    try {
      yield* A.expect();
    } catch (error) {
      return error;
    }
  }
  const errors = await runTest(() =>
    provide(function* () {
      return [...yield* all([attempt(), attempt()]), yield* attempt()];
    }, A.lazy(service("a", failAfter(1, "down"))))
  );
  assert.deepEqual(errors, ["down", "down", "down"]);
  assert.deepEqual(closed(), ["a"]);
});

test("a lazy factory that fails with nobody waiting fails its provide", async () => {
  const task = runTest(() =>
    provide(function* () {
      yield* race([A.expect(), sleep(1)]);
      yield* suspend();
    }, A.lazy(failAfter(10, "down")))
  );
  assert.equal(await failure(task), "down");
});

test("a lazy factory's failure is kept when its asker is halted before hearing of it", async () => {
  const task = runTest(() =>
    provide(function* () {
      const asker = yield* spawn(function* () {
        const scope = yield* useScope();
        yield* spawn(() => call(() => scope.pause()));
        yield* A.expect();
      });
      yield* sleep(20);
      yield* asker.halt();
    }, A.lazy(failAfter(10, "down")))
  );
  assert.equal(await failure(task), "down");
});

test("a cycle fails at once and prints its path", async () => {
  for (const kind of ["from", "lazy"]) {
    const { service, closed } = recorder();
    const error = await failure(
      runTest(() =>
        provide(
          A.expect,
          D.from(service("d", () => call(() => {}))),
          A[kind](B.expect),
          B[kind](C.expect),
          C[kind](A.expect),
        )
      ),
    );
    assert.match(error.message, /wait for each other: a -> b -> c -> a\./);
    assert.equal(causes(error).length, 1);
    assert.deepEqual(closed(), ["d"]);
  }
});

test("a cycle is found through tasks, scopes and nested provides", async () => {
  const routes = [
    function* () {
      yield* yield* spawn(B.expect);
    },
    function* () {
      yield* (yield* useScope()).run(B.expect);
    },
    () => all([sleep(1), B.expect()]),
    () => provide(C.expect, C.lazy(B.expect)),
  ];
  for (const route of routes) {
    const task = runTest(() =>
      provide(A.expect, A.lazy(route), B.lazy(A.expect))
    );
    await assert.rejects(task, /a -> b -> a/);
  }
});

test("a wait that was given up, or that a built factory's task makes, is no cycle", () =>
  runTest(function* () {
    const slowly = function* () {
      yield* sleep(5);
      return yield* A.expect();
    };
    const impatient = function* () {
      yield* race([B.expect(), sleep(1)]);
      yield* sleep(10);
      return "a";
    };
    const background = function* () {
      yield* spawn(B.expect);
      return "a";
    };
    for (const factory of [impatient, background]) {
      assert.equal(
        yield* provide(B.expect, A.from(factory), B.from(slowly)),
        "a",
      );
    }
  }));

test("a chain of thousands of factories builds and closes in order", async () => {
  const length = 3000;
  const closed = [];
  const contexts = Array.from(
    { length },
    (_, index) => createContext(`link ${index}`),
  );
  const bindings = contexts.map((context, index) =>
    context.lazy(function* () {
      yield* ensure(() => closed.push(index));
      return index + 1 < length ? 1 + (yield* contexts[index + 1].expect()) : 1;
    })
  );
  assert.equal(await run(() => provide(contexts[0].expect, bindings)), length);
  assert.deepEqual(closed, [...contexts.keys()]);
});
