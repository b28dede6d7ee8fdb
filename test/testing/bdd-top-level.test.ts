import assert from "node:assert/strict";
import * as runner from "node:test";
import { createContext, ensure, sleep } from "@espalier/core";
import { bdd } from "@espalier/core/testing";

const Path = createContext<string, "path">("path");
let open = 0;

const { it, afterAll } = bdd(runner)
  .beforeAll(function* () {
    yield* sleep(1);
    yield* Path.set("first");
  })
  .beforeAll(function* () {
    yield* Path.set(`${yield* Path.expect()}/second`);
  })
  .beforeEach(function* () {
    open++;
    yield* ensure(() => void open--);
  });

afterAll(function* () {
  assert.equal(open, 0);
});

it("hooks work outside any describe, in the order they were added", function* () {
  assert.deepEqual([yield* Path.expect(), open], ["first/second", 1]);
});
