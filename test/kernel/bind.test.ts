import assert from "node:assert/strict";
import { test } from "node:test";
import { all, call, createContext, run, useScope } from "@espalier/core";
import { turn } from "../support.ts";

const User = createContext("user");

const boundFor = (name, fn) =>
  User.with(name, function* () {
    return yield* call((yield* useScope()).bind(fn));
  });

test("a bound async function reads its own contexts after each await", async () => {
  async function read() {
    const before = User.current();
    await turn();
    return [before, User.current()];
  }
  assert.deepEqual(
    await run(() => all([boundFor("ada", read), boundFor("bob", read)])),
    [["ada", "ada"], ["bob", "bob"]],
  );
});

test("a task that a bound async function starts reads its own contexts", async () => {
  const inner = () => User.with("bob", () => call(() => User.current()));
  const names = await run(() =>
    boundFor("ada", async () => {
      await turn();
      return [await run(inner), User.current()];
    })
  );
  assert.deepEqual(names, ["bob", "ada"]);
  assert.throws(() => User.current(), /outside an operation/);
});
