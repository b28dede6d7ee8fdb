import assert from "node:assert/strict";
import { test } from "node:test";
import {
  call,
  createContext,
  createQueue,
  createScope,
  createSignal,
  global,
  HaltError,
  resource,
  spawn,
  toAsyncIterable,
  useScope,
} from "@espalier/core";
import { failure, tick, turn } from "../support.ts";
import { replay, tracked } from "./support.ts";

const boom = new Error("boom");
const open = (scope, source) =>
  toAsyncIterable(scope, source)[Symbol.asyncIterator]();
const END = { done: true, value: undefined };
const broken = resource(function* () {
  throw boom;
});

async function drain(iterable, items = []) {
  for await (const item of iterable) items.push(item);
  return items;
}

test("each for await subscribes anew, and ends after the teardown", async () => {
  const log = [], iterable = toAsyncIterable(global, tracked(log, [1], tick));
  await drain(iterable, log);
  await drain(iterable[Symbol.asyncIterator](), log);
  assert.deepEqual(log, ["open", 1, "closed", "open", 1, "closed"]);
});

test("an iterator subscribes at once, and answers reads in order, with the closing value", async () => {
  const signal = createSignal(), iterator = open(global, signal);
  signal.send(1);
  const reads = [1, 2, 3, 4].map(() => iterator.next());
  signal.send(2), signal.close("end");
  assert.deepEqual((await Promise.all(reads)).map(({ value }) => value), [
    1,
    2,
    "end",
    undefined,
  ]);
});

test("it takes no item that was not asked for", async () => {
  const queue = createQueue();
  queue.add(1), queue.add(2), queue.close();
  for await (const _ of toAsyncIterable(global, queue)) break;
  assert.deepEqual(await drain(toAsyncIterable(global, queue)), [2]);
});

test("the stream runs with the scope's contexts", async () => {
  await using scope = createScope();
  const Items = createContext("items");
  scope.set(Items, [1]);
  const source = resource(function* (provide) {
    yield* provide(yield* replay(yield* Items.expect()));
  });
  assert.deepEqual(await drain(toAsyncIterable(scope, source)), [1]);
});

test("break and ReadableStream's cancel wait for the teardown", async () => {
  const log = [],
    iterable = toAsyncIterable(global, tracked(log, [1, 2], () => call(turn)));
  for await (const _ of iterable) break;
  assert.deepEqual(log.splice(0), ["open", "closed"]);
  const reader = ReadableStream.from(iterable).getReader();
  assert.equal((await reader.read()).value, 1);
  await reader.cancel();
  assert.deepEqual(log, ["open", "closed"]);
});

test("return() ends a read that is waiting", async () => {
  const iterator = open(global, createSignal()), read = iterator.next();
  assert.deepEqual(await iterator.return(7), { done: true, value: 7 });
  assert.deepEqual([await read, await iterator.next()], [END, END]);
});

test("the stream's errors go to the consumer, and spare the scope", async () => {
  const crashing = resource(function* (provide) {
    yield* spawn(() => call(() => Promise.reject(boom)));
    yield* provide(createQueue());
  });
  const badTeardown = tracked([], [], () => call(() => Promise.reject(boom)));
  await global.run(function* () {
    const scope = yield* useScope();
    for (const source of [broken, crashing, badTeardown]) {
      yield* call(async () => {
        const read = open(scope, source), left = open(scope, source);
        await turn();
        assert.equal(await failure(read.next()), boom);
        assert.deepEqual(await read.next(), END);
        assert.equal(await failure(left.return()), boom);
      });
    }
  });
});

test("an error that no consumer came for is the scope's", async () => {
  const task = global.run(function* () {
    open(yield* useScope(), broken);
  });
  assert.equal(await failure(task), boom);
});

test("when the scope ends, the stream is released and the consumer gets a HaltError", async () => {
  const log = [], [scope, destroy] = createScope();
  const idle = open(scope, tracked(log, [1], tick));
  const waiting = failure(open(scope, createSignal()).next());
  await destroy();
  assert.deepEqual(log, ["open", "closed"]);
  assert.ok(await waiting instanceof HaltError);
  await assert.rejects(idle.next(), HaltError);
  await assert.rejects(open(scope, createSignal()).next(), /scope has closed/);
});

test("bad arguments are refused", () => {
  assert.throws(
    () => toAsyncIterable(createSignal()),
    /expected a scope first/,
  );
  assert.throws(
    () => toAsyncIterable(global, 7),
    /expected a stream or a subscription/,
  );
});
