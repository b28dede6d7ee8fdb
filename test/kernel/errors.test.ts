import assert from "node:assert/strict";
import { test } from "node:test";
import {
  action,
  all,
  call,
  causes,
  createContext,
  ensure,
  HaltError,
  MissingContextError,
  race,
  resource,
  run,
  scoped,
  spawn,
  suspend,
  until,
  withResolvers,
} from "@espalier/core";
import { failure, tick } from "../support.ts";

function* fail(error) {
  yield* tick();
  throw error;
}
const failsToClose = (error) => ensure(() => fail(error));

test("one failure is the very value that was thrown", async () => {
  for (
    const value of [
      null,
      undefined,
      0,
      Symbol("odd"),
      Object.create(null),
      new Error("plain"),
    ]
  ) {
    const ways = [
      () => fail(value),
      () => call(fail, value),
      () => all([fail(value), suspend()]),
      () => race([suspend(), fail(value)]),
      () => until(Promise.reject(value)),
      () => action((_, reject) => reject(value)),
      () => resource(() => fail(value)),
      () => failsToClose(value),
      function* () {
        yield* yield* spawn(() => fail(value));
      },
    ];
    for (const way of ways) assert.equal(await failure(run(way)), value);
  }
});

test("several failures make a SuppressedError, with the latest on top", async () => {
  const [first, second, third] = [
    Object.create(null),
    Symbol("second"),
    new Error("third"),
  ];
  const error = await failure(run(function* () {
    yield* failsToClose(third);
    yield* failsToClose(second);
    throw first;
  }));
  assert.ok(error instanceof Error);
  assert.deepEqual([error.name, error.message, error.error], [
    "SuppressedError",
    "third",
    third,
  ]);
  assert.deepEqual([error.suppressed.error, error.suppressed.suppressed], [
    second,
    first,
  ]);
  assert.deepEqual(causes(error), [first, second, third]);
  assert.deepEqual(causes(null), [null]);
});

test("failures are listed in the order thrown, not the order in which their tasks closed", async () => {
  const second = withResolvers();
  const error = await failure(run(function* () {
    yield* spawn(function* () {
      yield* ensure(() => second.operation);
      throw "first";
    });
    yield* spawn(function* () {
      yield* ensure(() => second.resolve());
      throw "second";
    });
    yield* suspend();
  }));
  assert.deepEqual(causes(error), ["first", "second"]);
});

test("a failure that arrives by two routes counts once", async () => {
  const error = new Error("child");
  const task = run(function* () {
    const child = yield* spawn(() => fail(error));
    try {
      yield* suspend();
    } finally {
      yield* child;
    }
  });
  assert.equal(await failure(task), error);
});

test("20,000 failures are all listed", async () => {
  const error = await failure(run(function* () {
    for (let n = 0; n < 20_000; n++) {
      yield* ensure(() => {
        throw n;
      });
    }
  }));
  assert.equal(causes(error).length, 20_000);
});

test("a crash inside a boundary is thrown at its call", async () => {
  for (const boundary of [call, scoped]) {
    const caught = await run(function* () {
      try {
        yield* boundary(function* () {
          yield* spawn(() => fail("inside"));
          yield* suspend();
        });
      } catch (error) {
        return error;
      }
    });
    assert.equal(caught, "inside");
  }
});

test("a crash from outside cannot be caught around anything", async () => {
  for (
    const wait of [
      call(suspend),
      scoped(suspend),
      all([suspend()]),
      race([suspend()]),
      resource(suspend),
    ]
  ) {
    const task = run(function* () {
      yield* spawn(() => fail("outside"));
      try {
        yield* wait;
      } catch {
        assert.fail("caught");
      }
    });
    assert.equal(await failure(task), "outside");
  }
});

test("a resource's failure is catchable until it provides, and a crash afterwards", async () => {
  const task = run(function* () {
    try {
      yield* resource(() => fail("setup"));
    } catch (caught) {
      yield* resource(function* (provide) {
        yield* spawn(() => fail(`${caught}, then later`));
        yield* provide(1);
      });
      yield* suspend();
    }
  });
  assert.equal(await failure(task), "setup, then later");
});

test("a resource that fails just as its caller is halted is still reported", async () => {
  const task = run(() =>
    resource(function* () {
      yield* tick();
      // The caller is woken by the failure, and halted before it resumes.
      run(function* () {
        yield* action((resolve) => resolve());
      });
      yield* ensure(() => void task.halt().catch(() => {}));
      throw "setup";
    })
  );
  assert.equal(await failure(task), "setup");
});

test("a race loser's cleanup error counts", async () => {
  function* loser() {
    yield* failsToClose("loser");
    yield* suspend();
  }
  assert.equal(await failure(run(() => race([loser(), tick()]))), "loser");
  assert.deepEqual(
    causes(await failure(run(() => race([loser(), fail("winner")])))),
    ["winner", "loser"],
  );
});

test("a promise whose member never got to start is not an unhandled rejection", async () => {
  assert.equal(
    await run(() => race([call(() => "first"), until(Promise.reject("late"))])),
    "first",
  );
});

test("an action's cleanup error joins its rejection, or fails the halt", async () => {
  const failing = (start) =>
    action((_, reject) => {
      start(reject);
      return () => {
        throw "cleanup";
      };
    });
  assert.deepEqual(
    causes(await failure(run(() => failing((reject) => reject("rejected"))))),
    ["rejected", "cleanup"],
  );
  assert.equal(await failure(run(() => failing(() => {})).halt()), "cleanup");
});

test("a missing context is named, with the operation that asked in the stack", async () => {
  function* findInvoice() {
    yield* tick();
    yield* createContext("db").expect();
  }
  function* report() {
    yield* scoped(findInvoice);
  }
  const error = await failure(run(report));
  assert.ok(
    error instanceof MissingContextError && !(error instanceof HaltError),
  );
  assert.match(
    error.stack,
    /MissingContextError: Missing context: db[^]*findInvoice[^]*report/,
  );
});

test("endless recursion through boundaries fails, and leaves the kernel in order", async () => {
  for (
    const holding of [
      () => ensure(() => {}),
      () => resource((provide) => provide(1)),
      () => spawn(suspend),
    ]
  ) {
    let closed = false;
    const recur = function* () {
      yield* holding();
      yield* scoped(recur);
    };
    const error = await failure(run(function* () {
      yield* ensure(() => (closed = true));
      yield* recur();
    }));
    assert.ok(causes(error).every((cause) => cause instanceof RangeError));
    assert.ok(closed);
    assert.equal(
      await run(() => all([call(() => "still works")])).then(String),
      "still works",
    );
  }
});
