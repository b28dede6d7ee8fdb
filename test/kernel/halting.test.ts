import assert from "node:assert/strict";
import { test } from "node:test";
import {
  acquire,
  action,
  all,
  call,
  causes,
  createContext,
  createScope,
  ensure,
  HaltError,
  race,
  resource,
  run,
  scoped,
  shield,
  spawn,
  suspend,
  until,
  useScope,
} from "@espalier/core";
import { failure, gate, pass, tick, turn } from "../support.ts";

const Tag = createContext("tag");
const wrappers = {
  "plain yield*": (op) => op(),
  "call": (op) => call(op),
  "call of an operation": (op) => call(op()),
  "scoped": (op) => scoped(op),
  "all": (op) => all([op()]),
  "race": (op) => race([op()]),
  "with": (op) => Tag.with(1, op),
};

/** Three levels of helpers in loops, each with a catch and a finally that waits. */
function nested(log, wrap, finish = () => {}) {
  function* level(depth) {
    for (;;) {
      try {
        yield* depth === 0 ? suspend() : wrap(() => level(depth - 1));
        log.push("ran on");
      } catch {
        log.push("caught");
      } finally {
        yield* tick();
        log.push(`closed ${depth}`);
        finish(depth);
      }
    }
  }
  return () => level(2);
}
const closed = ["closed 0", "closed 1", "closed 2"];

for (const [name, wrap] of Object.entries(wrappers)) {
  test(`after a halt only cleanup runs, through ${name}`, async () => {
    const log = [];
    await run(nested(log, wrap)).halt();
    assert.deepEqual(log, closed);
  });

  test(`a finally that throws reaches no catch and skips no other, through ${name}`, async () => {
    const log = [];
    const task = run(nested(log, wrap, (depth) => {
      throw depth;
    }));
    assert.deepEqual(causes(await failure(task.halt())), [0, 1, 2]);
    assert.deepEqual(log, closed);
  });

  test(`a child's crash unwinds its parent the same way, through ${name}`, async () => {
    const log = [];
    const task = run(function* () {
      yield* spawn(function* () {
        yield* tick();
        throw "crash";
      });
      yield* nested(log, wrap)();
    });
    assert.equal(await failure(task), "crash");
    assert.deepEqual(log, closed);
  });
}

test("a finally that returns does not resume its caller", async () => {
  const log = [];
  function* helper() {
    try {
      yield* suspend();
    } finally {
      // deno-lint-ignore no-unsafe-finally
      return "swallowed";
    }
  }
  await run(function* () {
    log.push(yield* helper());
  }).halt();
  assert.deepEqual(log, []);
});

test("a chain of 2,000 generators unwinds, every one of them", async () => {
  let count = 0;
  function* deep(n) {
    try {
      yield* n === 0 ? suspend() : deep(n - 1);
    } finally {
      yield* tick();
      count++;
    }
  }
  await run(() => deep(1999)).halt();
  assert.equal(count, 2000);
});

test("cleanup can use boundaries, catch their errors and race", async () => {
  const log = [];
  await run(function* () {
    try {
      yield* suspend();
    } finally {
      try {
        yield* scoped(function* () {
          yield* spawn(function* () {
            throw "inner";
          });
          yield* suspend();
        });
      } catch (error) {
        log.push(error);
      }
      log.push(yield* race([suspend(), call(() => "won")]));
    }
  }).halt();
  assert.deepEqual(log, ["inner", "won"]);
});

test("neither a second halt nor a crash cuts cleanup short", async () => {
  const log = [], crash = gate(), release = gate();
  const task = run(function* () {
    yield* spawn(function* () {
      yield* crash.wait();
      throw "crash";
    });
    try {
      yield* suspend();
    } finally {
      yield* scoped(release.wait);
      log.push("finished");
    }
  });
  const first = failure(task.halt());
  crash.open();
  await turn();
  const second = failure(task.halt());
  release.open();
  assert.deepEqual([await first, await second, log], ["crash", "crash", [
    "finished",
  ]]);
});

test("a halt waits for a boundary that is cleaning up after its own crash", async () => {
  const log = [], release = gate();
  const task = run(function* () {
    try {
      yield* scoped(function* () {
        yield* spawn(function* () {
          throw "crash";
        });
        try {
          yield* suspend();
        } finally {
          yield* scoped(release.wait);
          log.push("finished");
        }
      });
    } catch {
      log.push("caught");
    }
  });
  const result = failure(task), halted = task.halt();
  release.open();
  await halted;
  assert.deepEqual([await result, log], ["crash", ["finished"]]);
});

test("halt() reports a failure that it overtook if nobody watches the task", async () => {
  const release = gate();
  const task = run(() =>
    scoped(function* () {
      yield* ensure(release.wait);
      throw "refused";
    })
  );
  const halted = failure(task.halt());
  release.open();
  assert.equal(await halted, "refused");
});

test("halt() starts at once, and joining gives a HaltError", async () => {
  let stopped = false;
  const task = run(function* () {
    try {
      yield* suspend();
    } finally {
      stopped = true;
    }
  });
  task.halt();
  assert.equal(stopped, true);
  const error = await failure(task);
  assert.ok(error instanceof HaltError);
  assert.deepEqual([error.name, error.message], ["HaltError", "halted"]);
  assert.equal(await failure(run(() => task)), error);
});

test("halt() leaves the body's error to the task, and takes the teardown's", async () => {
  const release = gate();
  const task = run(function* () {
    yield* ensure(function* () {
      yield* release.wait();
      throw "teardown";
    });
    throw "body";
  });
  const result = failure(task), halted = failure(task.halt());
  release.open();
  assert.equal(await halted, "teardown");
  assert.deepEqual(causes(await result), ["body", "teardown"]);
  await task.halt();
});

function* failsToClose() {
  yield* ensure(() => {
    throw "teardown";
  });
  yield* suspend();
}

test("a teardown error that the halter catches spares the parent", async () => {
  for (
    const halt of [
      (task) => task.halt(),
      (task) => all([task.halt()]),
      (task) => call(async () => await task.halt()),
    ]
  ) {
    const caught = await run(function* () {
      const child = yield* spawn(failsToClose);
      yield* pass();
      try {
        yield* halt(child);
      } catch (error) {
        yield* until(turn());
        return error;
      }
    });
    assert.equal(caught, "teardown");
  }
});

test("a teardown error that the halter ignores fails the parent", async () => {
  for (const next of [suspend, function* () {}]) {
    const task = run(function* () {
      const child = yield* spawn(failsToClose);
      yield* pass();
      child.halt();
      yield* next();
    });
    assert.equal(await failure(task), "teardown");
  }
});

test("a task that is halted before it starts never runs", async () => {
  let started = false;
  await run(function* () {
    const child = yield* spawn(function* () {
      started = true;
    });
    yield* child.halt();
    yield* tick();
  });
  assert.equal(started, false);
});

const places = {
  "its body": (halt) => halt(),
  "a shield": (halt) => shield(halt),
  "a finalizer": (halt) => scoped(() => ensure(halt)),
  "a race inside a finalizer": (halt) =>
    scoped(() => ensure(() => race([call(halt)]))),
  "a resource that is being acquired": (halt) =>
    acquire(() =>
      resource(function* (provide) {
        yield* halt();
        yield* provide(1);
      }), () => {}),
};
for (const [place, from] of Object.entries(places)) {
  for (const target of ["itself", "its parent", "its scope"]) {
    test(`a task halts ${target} from ${place} without deadlock`, async () => {
      const [scope, destroy] = createScope();
      let child, ranOn = false;
      const parent = scope.run(function* () {
        child = yield* spawn(function* () {
          yield* tick();
          yield* from(() =>
            target === "itself"
              ? child.halt()
              : target === "its parent"
              ? parent.halt()
              : destroy()
          );
          yield* tick();
          ranOn = true;
        });
        yield* suspend();
      });
      assert.ok(await failure(child) instanceof HaltError);
      await destroy();
      assert.equal(ranOn, false);
    });
  }
}

test("no halt lands between a plain statement and the ensure after it", async () => {
  const log = [];
  const task = run(function* () {
    yield* tick();
    task.halt();
    log.push("open");
    yield* ensure(() => log.push("close"));
    yield* call(() => log.push("ran on"));
  });
  await failure(task);
  assert.deepEqual(log, ["open", "close"]);
});

test("a task that has halted itself starts nothing more", async () => {
  for (
    const start of [
      (fn) => acquire(fn, fn),
      action,
      (fn) =>
        resource(function* () {
          fn();
        }),
    ]
  ) {
    let started = false;
    const task = run(function* () {
      yield* tick();
      task.halt();
      yield* start(() => void (started = true));
    });
    assert.ok(await failure(task) instanceof HaltError);
    assert.equal(started, false);
  }
});

test("a shield defers a halt, through boundaries and other shields, until it ends", async () => {
  const log = [], release = gate();
  const task = run(function* () {
    yield* shield(function* () {
      yield* shield(scoped(release.wait));
      yield* tick();
      log.push("finished");
    });
    log.push("ran on");
  });
  const halted = task.halt();
  release.open();
  await halted;
  assert.deepEqual(log, ["finished"]);
});

test("a shield gives its result or its error, but no catch runs after a halt", async () => {
  const release = gate();
  const caught = [];
  function* attempt(wait) {
    try {
      yield* shield(function* () {
        yield* wait();
        throw "failed";
      });
    } catch (error) {
      caught.push(error);
    }
  }
  assert.equal(await run(() => shield(() => call(() => 7))), 7);
  await run(() => attempt(tick));
  const halted = failure(run(() => attempt(release.wait)).halt());
  release.open();
  assert.deepEqual([await halted, caught], ["failed", ["failed"]]);
});

test("a crash inside a boundary inside a shield still stops that boundary", async () => {
  const task = run(() =>
    shield(() =>
      scoped(function* () {
        (yield* useScope()).run(function* () {
          throw "crash";
        });
        yield* suspend();
      })
    )
  );
  assert.equal(await failure(task), "crash");
});

test("acquire closes what was still opening when the halt came", async () => {
  const opening = gate();
  for (
    const open of [() => opening.opened, function* () {
      return yield* opening.wait();
    }]
  ) {
    const log = [];
    const halted = run(function* () {
      yield* acquire(open, async (value) => log.push(`closed ${await value}`));
      log.push("ran on");
    }).halt();
    opening.open("file");
    await halted;
    assert.deepEqual(log, ["closed file"]);
  }
});

test("acquire closes when the scope ends, and not if opening failed", async () => {
  const log = [];
  const task = run(function* () {
    log.push(yield* acquire(() => "open", () => log.push("closed")));
    yield* acquire(() => Promise.reject("refused"), () => log.push("never"));
  });
  assert.deepEqual([await failure(task), log], ["refused", ["open", "closed"]]);
});

test("a child halts a parent that is waiting for it under a shield or in cleanup", async () => {
  const protections = [shield, (op) => scoped(() => ensure(op))];
  for (const protect of protections) {
    for (const beforeJoining of [function* () {}, tick]) {
      const parent = run(function* () {
        yield* tick();
        yield* protect(function* () {
          const child = yield* spawn(() => parent.halt());
          yield* beforeJoining();
          yield* child;
        });
        yield* suspend();
      });
      assert.ok(await failure(parent) instanceof HaltError);
    }
  }
});

test("two tasks whose cleanups halt each other both end", async () => {
  function* linked(other) {
    yield* ensure(() => other().halt());
    yield* suspend();
  }
  const a = run(() => linked(() => b)), b = run(() => linked(() => a));
  await a.halt();
  assert.ok(await failure(b) instanceof HaltError);
});

test("all of several halts gives every teardown error to its caller", async () => {
  const caught = await run(function* () {
    const tasks = [];
    for (const name of ["a", "b"]) {
      tasks.push(
        yield* spawn(function* () {
          yield* ensure(() => {
            throw name;
          });
          yield* suspend();
        }),
      );
    }
    yield* pass();
    try {
      yield* all(tasks.map((task) => task.halt()));
    } catch (error) {
      yield* until(turn());
      return causes(error);
    }
  });
  assert.deepEqual(caught, ["a", "b"]);
});

test("destroying a paused scope from plain code resumes nothing", async () => {
  const [scope, destroy] = createScope();
  let ranOn = false;
  scope.run(function* () {
    yield* tick();
    ranOn = true;
  });
  scope.pause();
  await turn();
  await destroy();
  assert.equal(ranOn, false);
});
