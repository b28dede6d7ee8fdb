import assert from "node:assert/strict";
import { test } from "node:test";
import { causes, run, suspend, using } from "@espalier/core";
import { failure, turn } from "../support.ts";

test("values are disposed of newest first, and asyncDispose is preferred and awaited", async () => {
  const log = [];
  const plain = {
    name: "plain",
    [Symbol.dispose]() {
      log.push(this.name);
    },
  };
  const both = {
    ...plain,
    async [Symbol.asyncDispose]() {
      await turn();
      log.push(this === both && "async");
    },
  };
  await run(function* () {
    assert.equal(yield* using(plain), plain);
    yield* using(both);
    log.push("body");
    yield* suspend();
  }).halt();
  assert.deepEqual(log, ["body", "async", "plain"]);
});

test("an error of disposal joins that of the body", async () => {
  const error = await failure(run(function* () {
    yield* using({ [Symbol.asyncDispose]: () => Promise.reject("closing") });
    throw "working";
  }));
  assert.deepEqual(causes(error), ["working", "closing"]);
});

test("what is not disposable is refused", () => {
  for (const value of [{}, null, 7, { [Symbol.dispose]: true }]) {
    assert.throws(
      () => using(value),
      /must have a Symbol.dispose or Symbol.asyncDispose method/,
    );
  }
});
