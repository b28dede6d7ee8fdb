import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import { test } from "node:test";
import {
  action,
  call,
  createQueue,
  createScope,
  race,
  run,
  spawn,
  suspend,
  until,
  withResolvers,
} from "@espalier/core";
import { failure, gate, pass, tick, turn, withWork } from "../support.ts";

test("every task that joins one outcome is woken, in order", async () => {
  const { operation, resolve } = withResolvers(), woken = [];
  const tasks = [1, 2, 3].map((n) =>
    run(function* () {
      yield* operation;
      woken.push(n);
    })
  );
  resolve();
  assert.deepEqual(woken, [1, 2, 3]);
  await Promise.all(tasks);
});

test("the caller of a race goes on before a ready task can halt it", async () => {
  const queue = createQueue(), log = [];
  await run(function* () {
    const caller = yield* spawn(function* () {
      log.push((yield* race([queue.next(), suspend()])).value);
    });
    yield* pass();
    const halter = yield* spawn(function* () {
      yield* queue.next();
      yield* caller.halt();
    });
    const feeder = yield* spawn(function* () {
      yield* tick();
      queue.add("first");
      queue.add("second");
    });
    yield* feeder;
    yield* halter;
  });
  assert.deepEqual(log, ["first"]);
});

test("a race's loser takes no item while a newer loser closes", async () => {
  const queue = createQueue(), taken = [];
  await run(() =>
    race([
      call(function* () {
        taken.push(yield* queue.next());
      }),
      call(function* () {
        try {
          yield* suspend();
        } finally {
          queue.add("item");
          yield* tick();
        }
      }),
      tick(),
    ])
  );
  assert.deepEqual(taken, []);
});

test("a root task's failure stops no other root task", async () => {
  let stopped = false;
  const other = run(function* () {
    try {
      yield* suspend();
    } finally {
      stopped = true;
    }
  });
  await failure(run(() => until(Promise.reject("failed"))));
  assert.equal(stopped, false);
  await other.halt();
});

test("halted waits for one promise leave it one subscription between them", async () => {
  const { opened } = gate();
  let subscriptions = 0;
  const promise = {
    then: (resolve) => (subscriptions++, opened.then(resolve)),
  };
  for (let n = 0; n < 5; n++) await run(() => until(promise)).halt();
  await turn();
  assert.equal(subscriptions, 1);
});

test("63 waits in a row are no loop, however slow they are", () =>
  withWork(async (work) => {
    let passed = 0;
    const task = run(function* () {
      for (; passed < 63; passed++) yield* pass(work(1000));
    });
    assert.equal(passed, 63);
    await task;
  }));

test("a chain of tasks is held after 1,000 links", () =>
  withWork(async () => {
    let links = 0;
    const [scope, destroy] = createScope();
    scope.run(function* link() {
      if (++links < 2000) yield* scope.spawn(link);
    });
    assert.equal(links, 1000);
    await destroy();
  }));

test("a loop of actions that promise callbacks end lets the event loop turn", async () => {
  let turned = false;
  turn().then(() => turned = true);
  const sawTurn = await run(function* () {
    for (let n = 0; n < 5000 && !turned; n++) {
      yield* action((resolve) => void Promise.resolve().then(resolve));
    }
    return turned;
  });
  assert.ok(sawTurn);
});

test("a promise resumes a task in its own async context, though another task listened first", async () => {
  const storage = new AsyncLocalStorage();
  let resolve;
  const promise = new Promise((give) => resolve = give);
  function* read() {
    yield* until(promise);
    return storage.getStore();
  }
  await storage.run("first", () => run(read)).halt();
  const second = storage.run("second", () => run(read));
  resolve();
  assert.equal(await second, "second");
});
