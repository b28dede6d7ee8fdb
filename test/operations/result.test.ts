import assert from "node:assert/strict";
import { test } from "node:test";
import { Err, Ok, run, unbox } from "@espalier/core";
import { failure } from "../support.ts";

const odd = ["text", 0, null, undefined, Symbol("s"), Object.create(null)];

test("Ok holds any value, and unbox gives it back", () => {
  assert.deepEqual([Ok(), Ok(null)], [{ ok: true }, { ok: true, value: null }]);
  for (const value of odd) assert.equal(unbox(Ok(value)), value);
});

test("Err holds an error as it is, and wraps anything else", () => {
  const error = new RangeError("far", { cause: "near" });
  assert.equal(Err(error).error, error);
  assert.throws(() => unbox(Err(error)), (thrown) => thrown === error);
  assert.equal(Err("text").error.message, "text");
  for (const value of odd) {
    const result = Err(value);
    assert.ok(result.error instanceof Error);
    assert.deepEqual([result.ok, result.error.name], [
      false,
      "ThrownValueError",
    ]);
    assert.throws(() => unbox(result), (thrown) => thrown === value);
  }
});

test("a hand-written effect that answers with Err throws the very value", async () => {
  for (const value of odd) {
    const task = run(function* () {
      yield {
        description: "fail",
        enter: (resolve) => (resolve(Err(value)), (exited) => exited(Ok())),
      };
    });
    assert.equal(await failure(task), value);
  }
});
