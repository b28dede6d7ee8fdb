import assert from "node:assert/strict";
import { test } from "node:test";
import {
  allSettled,
  call,
  ensure,
  Err,
  Ok,
  run,
  sleep,
  spawn,
  suspend,
  until,
} from "@espalier/core";
import { runTest } from "@espalier/core/testing";
import { failure, turn } from "../support.ts";

const boom = new Error("boom");
function* fail(error = boom) {
  throw error;
}

test("every member runs to its end, and the results are in order", async () => {
  function* slow() {
    yield* sleep(10);
    return "slow";
  }
  const results = await runTest(() =>
    allSettled([slow(), fail(), call(() => 1), fail("text")])
  );
  assert.deepEqual(results.slice(0, 3), [Ok("slow"), Err(boom), Ok(1)]);
  assert.equal(results[3].error.cause, "text");
  assert.deepEqual(await run(() => allSettled([])), []);
});

test("the failure of a member's child or cleanup is that member's result", async () => {
  function* crashes() {
    yield* spawn(fail);
    yield* suspend();
  }
  assert.deepEqual(await run(() => allSettled([crashes(), ensure(fail)])), [
    Err(boom),
    Err(boom),
  ]);
});

test("a crash from outside is not taken for a result", async () => {
  const task = run(function* () {
    yield* spawn(fail);
    yield* allSettled([suspend(), until(Promise.reject(new Error("unheard")))]);
  });
  assert.equal(await failure(task), boom);
  await turn();
});

test("a halt stops the members and reports their cleanup errors", async () => {
  function* member() {
    yield* ensure(fail);
    yield* suspend();
  }
  assert.equal(await failure(run(() => allSettled([member()])).halt()), boom);
});

test("what is not an array of operations is refused", () => {
  assert.throws(
    () => allSettled([Promise.resolve()]),
    /wrap a promise in until/,
  );
  assert.throws(() => allSettled(), /expected an array/);
});
