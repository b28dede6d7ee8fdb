import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import { test } from "node:test";
import {
  createContext,
  createScope,
  ensure,
  run,
  scoped,
  spawn,
  suspend,
} from "@espalier/core";
import {
  ambientEnvironment,
  captureZone,
  createChild,
  createGuest,
  handleOf,
  inspection,
  rememberTeardown,
  rootFrame,
  runTask,
  suspension,
} from "../../lib/kernel/mod.ts";
import { failure, pass, tick } from "../support.ts";

function* failToClose() {
  yield* ensure(() => {
    throw "closing";
  });
  yield* suspend();
}

test("a child without a task runs in the zone that it was given", async () => {
  const storage = new AsyncLocalStorage();
  const [scope, destroy] = createScope();
  const { frame, env } = handleOf("test", scope);
  let store;
  createChild(frame, env, storage.run("given", captureZone), {
    open: () => (store = storage.getStore(), suspension),
    settled() {},
  }).start();
  assert.equal(store, "given");
  await destroy();
});

test("a guest leaves the tree when it has no children, and a task brings it back", async () => {
  const [scope, destroy] = createScope();
  const { frame, env } = handleOf("test", scope);
  const count = () => inspection.childrenOf(frame).length;
  const guest = createGuest(frame, env, undefined, {
    open: () => guest.stay(),
    settled() {},
    rested() {},
    revived() {},
    hasEnded: () => false,
  });
  guest.startNow();
  assert.equal(count(), 0);
  const task = runTask(guest, env, suspend);
  assert.equal(count(), 1);
  await task.halt();
  assert.equal(count(), 0);
  await destroy();
});

test("a task that remembers its teardown fails a later halt()", async () => {
  const task = run(failToClose);
  rememberTeardown(task);
  assert.equal(await failure(task.halt()), "closing");
  assert.equal(await failure(task.halt()), "closing");
});

test("a boundary that an iterator drops still reports its cleanup's failure", async () => {
  const task = run(function* () {
    scoped(failToClose)[Symbol.iterator]().next();
  });
  assert.equal(await failure(task), "closing");
});

test("a suspended task's finally sees the native return()", async () => {
  const generators = Object.getPrototypeOf(function* () {}).prototype;
  const native = generators.return;
  let seen;
  await run(function* () {
    try {
      yield* suspend();
    } finally {
      seen = generators.return;
    }
  }).halt();
  assert.equal(seen, native);
});

test("a child that has read a context sees a value set above it later", async () => {
  const Level = createContext("level", "default");
  const seen = await run(function* () {
    const child = yield* spawn(function* () {
      yield* createContext("other").set(1);
      const before = yield* Level.expect();
      yield* tick();
      return [before, yield* Level.expect()];
    });
    yield* pass();
    yield* Level.set("later");
    return yield* child;
  });
  assert.deepEqual(seen, ["default", "later"]);
});

test("a bound function's contexts end with the call", async () => {
  const [scope, destroy] = createScope();
  const before = ambientEnvironment();
  assert.ok(scope.bind(ambientEnvironment)() !== before);
  assert.ok(ambientEnvironment() === before);
  await destroy();
});

test("a wait for a promise is a halt point as it parks, and again as it ends", async () => {
  const points = [];
  const root = rootFrame();
  let stop;
  await runTask(root, root.env, function* job() {
    yield* tick();
  }, (fiber) => {
    stop = inspection.watchHaltPoints(fiber, {
      haltsAt: (_task, where) => (points.push(where), false),
      halting() {},
    });
  });
  stop();
  assert.deepEqual(points, [
    "while job waited on promise",
    "as job's wait on promise ended",
  ]);
});

test("removing an observer leaves the others", async () => {
  const heard = [];
  const [first, second] = ["first", "second"].map((name) => ({
    started: () => heard.push(name),
  }));
  inspection.addObserver(first);
  inspection.addObserver(second);
  inspection.removeObserver(first);
  const task = run(function* () {});
  inspection.removeObserver(second);
  assert.deepEqual(heard, ["second"]);
  await task;
});
