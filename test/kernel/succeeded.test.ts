import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "node:util";
import { all, call, run, until } from "@espalier/core";
import { failure, tick, turn } from "../support.ts";

function* giving(value, waits = false) {
  if (waits) yield* tick();
  return value;
}

for (const waits of [false, true]) {
  test(`a task that succeeded ${waits ? "later" : "at once"} has all the members of a task`, async () => {
    const task = run(() => giving(7, waits));
    assert.equal(await task, 7);
    assert.equal(String(task), "[object Task]");
    assert.equal(inspect(task), "Task { <resolved> }");
    assert.equal(await task.halt(), undefined);
    assert.equal(await task[Symbol.asyncDispose](), undefined);
    assert.equal("halt" in task.then(), false);
    assert.deepEqual(
      await run(function* () {
        yield* task.halt();
        return [yield* task, yield* all([task, call(() => task), until(task)])];
      }),
      [7, [7, 7, 7]],
    );
  });
}

test("awaiting a task that succeeded at once takes no longer than awaiting a promise", async () => {
  const order = [];
  const note = async (promise) => void order.push(await promise);
  await Promise.all([
    note(run(() => giving("task"))),
    note(Promise.resolve("promise")),
  ]);
  assert.deepEqual(order, ["task", "promise"]);
});

test("a thenable result is followed only by await, and yield* gives it as it is", async () => {
  let followed = 0;
  const thenable = { then: (resolve) => resolve(++followed) };
  const task = run(() => giving(thenable));
  await turn();
  assert.equal(followed, 0);
  const { joined } = await run(function* () {
    return { joined: yield* task };
  });
  assert.equal(joined, thenable);
  assert.equal(await task, 1);
});

test("a result whose then cannot be read fails only the await", async () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const task = run(() => giving(proxy));
  await turn();
  assert.ok(await failure(task) instanceof TypeError);
});
