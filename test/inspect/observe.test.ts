import assert from "node:assert/strict";
import { test } from "node:test";
import {
  createScope,
  global,
  run,
  scoped,
  sleep,
  spawn,
  suspend,
  useScope,
} from "@espalier/core";
import { observe, snapshot, type TaskEvent } from "@espalier/core/inspect";
import { runTest } from "@espalier/core/testing";
import { kernel } from "../../lib/kernel/state.ts";

function recorder() {
  const events: TaskEvent[] = [];
  return {
    events,
    listener: (event: TaskEvent) => void events.push(event),
    lines: () => events.map(({ name, type }) => `${name} ${type}`),
  };
}

function* idle() {
  yield* suspend();
}

test("tasks are reported at any depth as they start, complete, fail or are halted", async () => {
  const { events, listener, lines } = recorder();
  const error = new Error("boom");
  const task = runTest(function* () {
    yield* observe(listener);
    yield* spawn(function* quick() {});
    yield* spawn(function* failing() {
      yield* spawn(idle);
      yield* sleep(1);
      throw error;
    });
    yield* suspend();
  });
  await assert.rejects(task, error);
  assert.deepEqual(lines(), [
    "quick started",
    "failing started",
    "quick completed",
    "idle started",
    "idle halted",
    "failing failed",
  ]);
  assert.equal(Object(events[5]).error, error);
  assert.equal(events[3].parent, events[1].id);
});

test("events carry the ids that snapshots give", async () => {
  const { events, listener } = recorder();
  const tree = await run(function* () {
    yield* observe(listener);
    yield* spawn(idle);
    return snapshot(yield* useScope());
  });
  const { id } = tree.children[0];
  assert.deepEqual(events[0], {
    type: "started",
    id,
    parent: tree.id,
    name: "idle",
  });
});

test("tasks that were there before are reported as the scope closes", async () => {
  const { listener, lines } = recorder();
  await runTest(function* () {
    yield* spawn(function* first() {
      yield* spawn(idle);
      yield* suspend();
    });
    yield* spawn(function* second() {
      yield* suspend();
    });
    yield* sleep(0);
    yield* observe(listener);
  });
  assert.deepEqual(lines(), ["second halted", "idle halted", "first halted"]);
});

test("nothing outside the scope is reported, and nothing after it has closed", async () => {
  const { listener, lines } = recorder();
  await runTest(function* () {
    const outer = yield* useScope();
    yield* scoped(function* () {
      yield* observe(listener);
      outer.run(function* sibling() {});
      run(function* stranger() {});
      yield* scoped(() => spawn(idle));
    });
    yield* yield* spawn(function* later() {});
  });
  assert.deepEqual(lines(), ["idle started", "idle halted"]);
});

test("another scope can be watched, or the whole program", async () => {
  const some = recorder();
  const every = recorder();
  const [scope, destroy] = createScope();
  await run(function* () {
    yield* observe(some.listener, scope);
    yield* observe(every.listener, global);
    scope.run(function* inside() {});
    run(function* outside() {});
  });
  await destroy();
  assert.deepEqual(some.lines(), ["inside started", "inside completed"]);
  assert.deepEqual(every.lines(), [
    ...some.lines(),
    "outside started",
    "outside completed",
  ]);
});

test("a listener that throws crashes the observing scope, and misses no event", async () => {
  const { listener, lines } = recorder();
  const caught = await run(function* () {
    try {
      yield* scoped(function* () {
        yield* observe((event) => {
          listener(event);
          if (event.type === "started") throw "from the listener";
        });
        yield* spawn(idle);
        yield* suspend();
      });
    } catch (error) {
      return error;
    }
  });
  assert.equal(caught, "from the listener");
  assert.deepEqual(lines(), ["idle started", "idle halted"]);
});

test("a listener may halt the task that it hears of", async () => {
  const { listener, lines } = recorder();
  await runTest(function* () {
    yield* observe((event) => {
      listener(event);
      task.halt();
    });
    const task = yield* spawn(idle);
    yield* sleep(1);
    assert.deepEqual(lines(), ["idle started", "idle halted"]);
  });
});

test("once observers and tests have ended, the scheduler has nobody to tell", async () => {
  await runTest(() => observe(() => {}));
  assert.equal(kernel.observers, undefined);
});

test("bad arguments are refused", () => {
  assert.throws(() => observe(7 as never), /expected a function, received 7/);
  assert.throws(() => observe(() => {}, {} as never), /expected a scope/);
});
