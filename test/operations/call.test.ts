import assert from "node:assert/strict";
import { test } from "node:test";
import { call, createScope, run } from "@espalier/core";
import { tick } from "../support.ts";

function* add(a, b) {
  yield* tick();
  return a + b;
}

test("call takes a promise, an operation, or any kind of function with its arguments", async () => {
  const reusable = { [Symbol.iterator]: () => add(1, 2) };
  const ways = [
    [Promise.resolve(3)],
    [{ then: (resolve) => resolve(3) }],
    [add(1, 2)],
    [reusable],
    [{ [Symbol.iterator]: add.bind(null, 1, 2) }],
    [run(() => add(1, 2))],
    [() => reusable],
    [add, 1, 2],
    [(a, b) => a + b, 1, 2],
    [async (a, b) => await a + b, 1, 2],
  ];
  for (const way of ways) assert.equal(await run(() => call(...way)), 3);
});

test("built-in iterables come back as values", async () => {
  class List extends Array {}
  const values = [
    "text",
    Object("boxed"),
    [],
    new List(),
    { [Symbol.iterator]: () => [].values() },
    createScope(),
    new Map(),
    new Set(),
    new Uint8Array(1),
    new Headers(),
    new URLSearchParams(),
    new FormData(),
    [1].values(),
    new Map().keys(),
    "a".matchAll(/a/g),
    new Intl.Segmenter().segment("text"),
    (function () {
      return arguments;
    })(),
    null,
    undefined,
  ];
  for (const value of values) {
    assert.equal(await run(() => call(() => value)), value);
  }
});

test("a call is made afresh each time it is run, and not before", async () => {
  let calls = 0;
  const next = call(() => ++calls);
  assert.equal(calls, 0);
  assert.deepEqual([await run(() => next), await run(() => next)], [1, 2]);
});
