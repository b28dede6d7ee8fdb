import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import { test } from "node:test";
import {
  action,
  all,
  call,
  createContext,
  createQueue,
  ensure,
  lift,
  race,
  run,
  sleep,
  spawn,
  suspend,
  timeout,
  useScope,
  withResolvers,
} from "@espalier/core";
import { gate, pass, tick, withWork } from "../support.ts";

test("run starts at once, inside a task too, and a child when its parent next waits", async () => {
  const log = [], Name = createContext("name");
  const task = run(function* () {
    yield* spawn(function* () {
      log.push("child");
    });
    for (let n = 0; n < 1000; n++) {
      yield* Name.set(n);
      yield* Name.with(n, () => Name.expect());
      yield* ensure(() => {});
      yield* spawn(suspend);
    }
    run(function* () {
      log.push("nested run");
    });
    log.push("parent");
    yield* tick();
  });
  assert.deepEqual(log, ["nested run", "parent", "child"]);
  await task;
});

test("ancestors go before descendants, however they were woken", async () => {
  const log = [], go = withResolvers();
  function* level(depth) {
    if (depth < 3) yield* spawn(() => level(depth + 1));
    // The deepest starts waiting first.
    for (let n = depth; n < 3; n++) yield* pass();
    yield* go.operation;
    log.push(depth);
    yield* suspend();
  }
  const task = run(() => level(0));
  await sleepTurn();
  go.resolve();
  await sleepTurn();
  assert.deepEqual(log, [0, 1, 2, 3]);
  await task.halt();
});
const sleepTurn = () => run(() => sleep(0));

test("siblings start in order, before their own children", async () => {
  const log = [];
  function* named(name, ...children) {
    log.push(name);
    for (const child of children) yield* spawn(() => named(child));
    yield* suspend();
  }
  await run(function* () {
    yield* spawn(() => named("a", "a1", "a2"));
    yield* spawn(() => named("b", "b1"));
    yield* pass();
  });
  assert.deepEqual(log, ["a", "b", "a1", "a2", "b1"]);
});

test("lift and action let every task that is ready run first, however many", async () => {
  for (
    const giveWay of [lift(() => {}), () => action((resolve) => resolve())]
  ) {
    let started = 0;
    await run(function* () {
      for (let n = 0; n < 5000; n++) {
        yield* spawn(() => all([call(() => started++)]));
      }
      yield* giveWay();
    });
    assert.equal(started, 5000);
  }
});

test("once a race is won, no other member takes a step", async () => {
  const queues = [createQueue(), createQueue(), createQueue()];
  const first = await run(function* () {
    yield* spawn(function* () {
      yield* pass();
      queues.forEach((queue, n) => queue.add(n));
    });
    return yield* race(queues.map((queue) => queue.next()));
  });
  const rest = await run(() => all([queues[1].next(), queues[2].next()]));
  assert.deepEqual([first, ...rest].map((item) => item.value), [0, 1, 2]);
});

function* rally(from, to) {
  for (;;) {
    to.add("ball");
    yield* from.next();
  }
}
const busy = {
  "lift": () => forever(pass),
  "resolved promises": () => forever(tick),
  "plain calls": () => forever(() => call(() => {})),
  "a queue that feeds itself": (queue = createQueue()) => rally(queue, queue),
  "two siblings": (a = createQueue(), b = createQueue()) =>
    all([rally(a, b), rally(b, a)]),
  "spawning": () =>
    forever(function* () {
      yield* yield* spawn(function* () {});
    }),
};
function* forever(step) {
  for (;;) yield* step();
}
for (const [name, loop] of Object.entries(busy)) {
  test(`a timer stops a busy loop of ${name}`, async () => {
    function* deep(depth) {
      yield* depth === 0 ? sleep(1) : all([deep(depth - 1)]);
      return "timer";
    }
    assert.equal(await run(() => race([loop(), deep(4)])), "timer");
  });
}

test("a parent and grandparent that keep each other busy starve nobody", async () => {
  const a = createQueue(), b = createQueue();
  let stop = false;
  await run(function* () {
    yield* spawn(function* () {
      yield* spawn(function* () {
        yield* pass();
        yield* sleep(1);
        stop = true;
      });
      yield* rally(a, b);
    });
    while (!stop) {
      yield* b.next();
      a.add("ball");
    }
  });
  assert.ok(stop);
});

test("the order is the same however slow the tasks are", async () => {
  async function trace(work) {
    const log = [], queue = createQueue();
    function* worker(name) {
      for (let n = 0; n < 200; n++) {
        log.push(name);
        if (n % 20 === 0) work(3);
        queue.add(n);
        yield* n % 90 === 0 ? pass() : queue.next();
      }
    }
    await run(() => all(["a", "b", "c"].map(worker)));
    return log.join("");
  }
  assert.equal(await withWork(trace), await withWork(() => trace(() => {})));
});

test("run() has started a task's children when it returns, even if the event loop is overdue", async () => {
  for (let round = 0; round < 100; round++) {
    let started = false;
    const task = run(() => all([all([call(() => (started = true))]), tick()]));
    assert.ok(started);
    for (const end = performance.now() + 0.5; performance.now() < end;);
    await task;
  }
});

test("a task sees the async store of its run, whoever wakes or halts it", async () => {
  const store = new AsyncLocalStorage(),
    go = withResolvers(),
    later = gate(),
    seen = [];
  function* note(name) {
    try {
      yield* go.operation;
      seen.push(`${name} ${store.getStore()}`);
      yield* later.wait();
      seen.push(`${name} ${store.getStore()}`);
      yield* suspend();
    } finally {
      seen.push(`${name} ${store.getStore()}`);
    }
  }
  let scope;
  const task = store.run("alice", () =>
    run(function* () {
      scope = yield* useScope();
      yield* all([note("member")]);
    }));
  store.run("bob", () => scope.run(() => note("guest")));
  store.run("carol", () => (go.resolve(), later.open()));
  await sleepTurn();
  await store.run("dave", () => task.halt());
  assert.deepEqual(seen.sort(), [
    ...Array(3).fill("guest bob"),
    ...Array(3).fill("member alice"),
  ]);
});

test("a task that is only made to give way still reaches its first wait before one that chose to", async () => {
  let calls = 0;
  await run(function* () {
    yield* spawn(function* () {
      while (calls < 300) yield* call(() => calls++);
    });
    yield* pass();
  });
  assert.equal(calls, 300);
});

test("a task's cleanup sees its own store when its parent halts it under another", async () => {
  const store = new AsyncLocalStorage();
  let seen;
  await store.run("alice", () =>
    run(function* () {
      const child = yield* spawn(function* () {
        yield* ensure(() => void (seen = store.getStore()));
        yield* suspend();
      });
      yield* sleep(1);
      yield* store.run("bob", () => child.halt());
    }));
  assert.equal(seen, "alice");
});

test("tasks that are ready start before the body of a timeout", async () => {
  const log = [];
  await run(function* () {
    yield* spawn(() => call(() => log.push("listener")));
    yield* timeout(1000, () => call(() => log.push("body")));
  });
  assert.deepEqual(log, ["listener", "body"]);
});

test("a task that is woken through a queue keeps the store of its run", async () => {
  const store = new AsyncLocalStorage(), queue = createQueue();
  const task = store.run("alice", () =>
    run(function* () {
      yield* queue.next();
      return store.getStore();
    }));
  store.run("bob", () => queue.add());
  assert.equal(await task, "alice");
});
