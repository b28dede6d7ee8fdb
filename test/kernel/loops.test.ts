import assert from "node:assert/strict";
import { test } from "node:test";
import {
  action,
  all,
  allSettled,
  call,
  createQueue,
  createScope,
  createSignal,
  ensure,
  map,
  race,
  run,
  sleep,
  spawn,
  suspend,
  timeout,
  until,
  useScope,
  withResolvers,
} from "@espalier/core";
import { kernel } from "../../lib/kernel/state.ts";
import { onClock, pass, tick, turn, withWork } from "../support.ts";

function* repeat(times, step) {
  for (let n = 0; n < times; n++) yield* step(n);
}

/** How many times `step` has begun when the event loop first gets a turn. */
async function turnsBeforeHold(step) {
  let count = 0;
  const turned = turn().then(() => count);
  const task = run(() => repeat(20_000, (n) => (count++, step(n))));
  const before = await turned;
  await task.halt();
  return before;
}

test("a burst of any width finishes, however slow its tasks are", () =>
  onClock(50, async () => {
    const bus = createSignal();
    let heard = 0, closed = 0;
    const app = run(function* () {
      yield* repeat(3000, () =>
        spawn(function* () {
          yield* ensure(() => pass(closed++));
          yield* repeat(50, pass);
          yield* (yield* bus).next();
          heard++;
          yield* suspend();
        }));
      yield* suspend();
    });
    bus.send("boot");
    assert.equal(heard, 3000);
    const halted = app.halt();
    assert.equal(closed, 3000);
    await halted;
  }));

const immediate = {
  "lifts": pass,
  "boundaries": () => call(() => {}),
  "resolved promises": tick,
  "joins": function* () {
    yield* yield* spawn(function* () {});
  },
  "groups": () => all([pass(), pass()]),
};
for (const [name, step] of Object.entries(immediate)) {
  test(`a task is held after 1,000 ${name} in a row, and no sooner`, () =>
    onClock(0, async () => assert.equal(await turnsBeforeHold(step), 1001)));

  test(`a task is held after 64 ${name} that took 100 ms`, () =>
    withWork(async (work) => {
      assert.equal(await turnsBeforeHold(() => (work(2), step())), 65);
    }));
}

test("a task is held for the time that its children take", () =>
  withWork(async (work) => {
    function* child() {
      yield* tick();
      work(2);
    }
    assert.equal(await turnsBeforeHold(() => all([child()])), 65);
  }));

test("a task is not held for the time that its siblings take", () =>
  withWork(async (work) => {
    let passed = 0;
    const slow = () => repeat(60, () => pass(work(50)));
    const quick = () => repeat(900, () => pass(passed++));
    const task = run(() => all([slow(), quick()]));
    assert.equal(passed, 900);
    await task;
  }));

test("a task is not held for the time that the host takes", () =>
  withWork(async (work) => {
    const slowPromise = () => until(Promise.resolve(50).then(work));
    assert.equal(await turnsBeforeHold(slowPromise), 1001);
  }));

test("while one task is held, the others and its own children run on", async () => {
  const queue = createQueue(), log = [];
  const task = run(function* () {
    yield* spawn(function* () {
      yield* repeat(1000, pass);
      yield* spawn(function* () {
        log.push("child");
        yield* suspend();
      });
      yield* repeat(Infinity, pass);
    });
    log.push((yield* queue.next()).value);
  });
  assert.deepEqual(log, ["child"]);
  queue.add("parent");
  assert.deepEqual(log, ["child", "parent"]);
  await task;
});

test("a task that is due to be held still starts to listen", async () => {
  let listening = false;
  const task = run(function* () {
    yield* repeat(1000, pass);
    yield* action(() => void (listening = true));
  });
  assert.ok(listening);
  await task.halt();
});

test("a halt of a held task runs its cleanup at once", async () => {
  let closed = false;
  const task = run(function* () {
    try {
      yield* repeat(Infinity, pass);
    } finally {
      yield* pass();
      closed = true;
    }
  });
  const halted = task.halt();
  assert.ok(closed);
  await halted;
});

test("waits that the host's callbacks end are no loop", async () => {
  const queue = createQueue();
  let callback;
  const waits = {
    queue: [queue.next, () => queue.add()],
    action: [() => action((done) => void (callback = done)), () => callback()],
    member: [() => race([queue.next(), suspend()]), () => queue.add()],
  };
  for (const [name, [wait, end]] of Object.entries(waits)) {
    let ended = 0;
    const task = run(() =>
      repeat(Infinity, function* () {
        yield* wait();
        ended++;
      })
    );
    const { held } = kernel.burst;
    for (let n = 0; n < 3000; n++) end();
    assert.deepEqual([name, ended, kernel.burst.held], [name, 3000, held]);
    await task.halt();
  }
});

test("a consumer keeps up with a producer that only awaits between items", async () => {
  const queue = createQueue();
  let last;
  const task = run(function* () {
    for (;;) last = (yield* queue.next()).value;
  });
  for (let n = 0; n < 3000; n++) {
    queue.add(await n);
    assert.equal(last, n);
  }
  await task.halt();
});

const endless = {
  "actions that a microtask ends": () =>
    repeat(Infinity, () => action((done) => queueMicrotask(done))),
  "resolvers that a promise ends": () =>
    repeat(Infinity, () => {
      const { operation, resolve } = withResolvers();
      Promise.resolve().then().then(resolve);
      return operation;
    }),
  "hand-written effects that a promise ends": () =>
    repeat(Infinity, function* () {
      yield {
        description: "soon",
        enter(resolve) {
          Promise.resolve({ ok: true }).then(resolve);
          return (exited) => exited({ ok: true });
        },
      };
    }),
  "children that each spawn the next": function* link() {
    yield* spawn(link);
    yield* suspend();
  },
  "siblings that each run the next": function* () {
    const scope = yield* useScope();
    scope.run(function* link() {
      scope.run(link);
    });
    yield* suspend();
  },
  "siblings that each await, and then spawn the next": function* () {
    const scope = yield* useScope();
    yield* scope.spawn(function* link() {
      yield* tick();
      yield* scope.spawn(link);
    });
    yield* suspend();
  },
  "boundaries that a child crashes": () =>
    repeat(Infinity, function* () {
      try {
        yield* call(function* () {
          yield* spawn(function* () {
            throw "crash";
          });
          yield* repeat(Infinity, () => call(() => {}));
        });
      } catch { /* and again */ }
    }),
  "items of a map": () =>
    map(Array(2 ** 32 - 1).keys(), pass, { concurrency: 4 }),
};
for (const [name, loop] of Object.entries(endless)) {
  test(`a timeout stops an endless run of ${name}`, () =>
    assert.rejects(run(() => timeout(2, loop)), { name: "TimeoutError" }));
}

test("a slow chain of tasks is held after 64 links", () =>
  withWork(async (work) => {
    let links = 0;
    const [scope, destroy] = createScope();
    scope.run(function* link() {
      links++;
      work(2);
      yield* scope.spawn(link);
    });
    assert.equal(links, 64);
    await destroy();
  }));

test("a failure that a held or paused task is about to catch is no unhandled rejection", async () => {
  const [scope, destroy] = createScope();
  function* fail() {
    throw "caught";
  }
  await run(() => repeat(2500, () => allSettled([scope.run(fail)])));

  const job = run(function* () {
    yield* tick();
    yield* fail();
  });
  const joiner = scope.run(() => allSettled([job]));
  scope.pause();
  await run(() => sleep(1));
  scope.resume();
  assert.equal((await joiner)[0].error.cause, "caught");
  await destroy();
});
