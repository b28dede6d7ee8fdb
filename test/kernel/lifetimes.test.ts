import assert from "node:assert/strict";
import { test } from "node:test";
import {
  acquire,
  all,
  call,
  createQueue,
  createScope,
  ensure,
  global,
  HaltError,
  race,
  resource,
  run,
  scoped,
  spawn,
  suspend,
  useAbortSignal,
  useScope,
} from "@espalier/core";
import { failure, gate, pass, tick, turn } from "../support.ts";

function* held(log, name, wait = suspend()) {
  try {
    yield* wait;
  } finally {
    log.push(`${name} closing`);
    yield* tick();
    log.push(`${name} closed`);
  }
}
const inTurn = (...names) =>
  names.flatMap((name) => [`${name} closing`, `${name} closed`]);

for (const ending of ["returns", "throws", "is halted"]) {
  test(`when a task ${ending}, its finally runs and then its children close, newest first and one at a time`, async () => {
    const log = [];
    const task = run(function* () {
      yield* spawn(() => held(log, "child"));
      yield* resource((provide) => held(log, "resource", provide(1)));
      yield* ensure(() => held(log, "ensure", tick()));
      yield* acquire(() => 1, () => held(log, "acquire", tick()));
      yield* held(log, "body", ending === "is halted" ? suspend() : tick());
      if (ending === "throws") throw "failed";
    });
    await (ending === "is halted" ? task.halt() : task.catch(() => {}));
    assert.deepEqual(
      log,
      inTurn("body", "acquire", "ensure", "resource", "child"),
    );
  });
}

test("children still work during their halted parent's finally", async () => {
  const requests = createQueue();
  let reply;
  await run(function* () {
    const worker = yield* spawn(function* () {
      return (yield* requests.next()).value;
    });
    try {
      yield* suspend();
    } finally {
      requests.add("goodbye");
      reply = yield* worker;
    }
  }).halt();
  assert.equal(reply, "goodbye");
});

test("members of all and race stop before their caller's finally", async () => {
  for (const combine of [all, race]) {
    const log = [];
    await run(() =>
      held(log, "caller", combine([held(log, "a"), held(log, "b")]))
    ).halt();
    assert.deepEqual(log, inTurn("b", "a", "caller"));
  }
});

test("a boundary closes what was started in it before it returns", async () => {
  for (const boundary of [call, scoped]) {
    const log = [];
    await run(function* () {
      const signal = yield* boundary(function* () {
        yield* resource((provide) => held(log, "resource", provide(1)));
        return yield* useAbortSignal();
      });
      log.push(signal.aborted);
    });
    assert.deepEqual(log, [...inTurn("resource"), true]);
  }
});

test("work started in a closing scope is closed with it", async () => {
  const log = [];
  await run(function* () {
    const scope = yield* useScope();
    yield* ensure(() => {
      scope.run(() => held(log, "late"));
    });
  });
  assert.deepEqual(log, inTurn("late"));
});

test("a closed scope starts nothing, and says so", async () => {
  const scope = await run(useScope);
  let started = false;
  function* work() {
    started = true;
  }
  assert.match((await failure(scope.run(work))).message, /scope has closed/);
  const spawning = run(function* () {
    yield* yield* scope.spawn(work);
  });
  assert.match((await failure(spawning)).message, /scope has closed/);
  assert.throws(() => createScope(scope), /parent has closed/);
  assert.equal(started, false);
});

test("a task spawned into another scope lives as long as that one", async () => {
  const log = [];
  const [scope, destroy] = createScope();
  await run(function* () {
    yield* scope.spawn(() => held(log, "guest"));
    yield* pass();
  });
  assert.deepEqual(log, []);
  await destroy();
  assert.deepEqual(log, inTurn("guest"));
});

test("tasks and scopes are async-disposable", async () => {
  const log = [];
  const scope = createScope(global), task = run(() => held(log, "task"));
  scope.run(() => held(log, "scope"));
  await task[Symbol.asyncDispose]();
  await scope[Symbol.asyncDispose]();
  assert.deepEqual(log, inTurn("task", "scope"));
});

test("a task is a promise", async () => {
  const task = run(() => call(() => 1));
  let finished = false;
  assert.ok(task instanceof Promise);
  assert.equal(String(task), "[object Task]");
  assert.deepEqual(
    await Promise.all([
      task,
      task.finally(() => (finished = true)),
      task.catch(() => 2),
    ]),
    [1, 1, 1],
  );
  assert.ok(finished);
});

test("tasks of a root scope fail on their own", async () => {
  const [scope, destroy] = createScope(createScope());
  const other = scope.run(suspend);
  const failed = scope.run(function* () {
    throw "failed";
  });
  assert.equal(await failure(failed), "failed");
  assert.equal(await scope.run(() => call(() => "alive")), "alive");
  await destroy();
  assert.ok(await failure(other) instanceof HaltError);
});

test("a failure in a scope under a task is that task's", async () => {
  const task = run(function* () {
    createScope(yield* useScope()).run(function* () {
      throw "failed";
    });
    yield* suspend();
  });
  assert.equal(await failure(task), "failed");
});

test("destroying a scope reports the errors of its teardown", async () => {
  const [scope, destroy] = createScope();
  scope.run(function* () {
    yield* ensure(() => Promise.reject("teardown"));
    yield* suspend();
  });
  assert.equal(await failure(destroy()), "teardown");
});

test("a resource that is still starting when its caller is halted is closed", async () => {
  const log = [], never = gate();
  await run(() => resource(() => held(log, "setup", never.wait()))).halt();
  never.open();
  await turn();
  assert.deepEqual(log, inTurn("setup"));
});
