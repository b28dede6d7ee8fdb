import assert from "node:assert/strict";
import { test } from "node:test";
import {
  all,
  createChannel,
  createQueue,
  createSignal,
  each,
  run,
  scoped,
  SignalQueueFactory,
  spawn,
} from "@espalier/core";
import { collect } from "./support.ts";

test("a signal gives each subscriber what was sent while it was subscribed", async () => {
  const signal = createSignal();
  const { send, close } = signal;
  send(0);
  const early = run(() => collect(signal));
  send(1);
  const late = run(() => collect({ ...signal }));
  send(2), close(), send(3);
  assert.deepEqual([await early, await late], [[1, 2], [2]]);
});

test("every read after the end gives the closing value", async () => {
  await run(function* () {
    const signal = createSignal(), { next } = yield* signal;
    signal.close("end");
    const end = { done: true, value: "end" };
    assert.deepEqual(yield* all([next(), next()]), [end, end]);
  });
});

test("a subscriber that sends in turn cannot reorder items for the others", async () => {
  const signal = createSignal();
  const echo = run(function* () {
    for (const _ of yield* each(signal)) break;
    signal.send("echo"), signal.close();
  });
  const listener = run(() => collect(signal));
  signal.send("call");
  await echo;
  assert.deepEqual(await listener, ["call", "echo"]);
});

test("SignalQueueFactory makes the queue, which gets nothing once its scope has ended", async () => {
  const added = [], signal = createSignal();
  await run(function* () {
    yield* SignalQueueFactory.set(() => ({
      ...createQueue(),
      add: (item) => added.push(item),
    }));
    yield* scoped(function* () {
      yield* signal;
      signal.send("inside");
    });
    signal.send("outside");
  });
  assert.deepEqual(added, ["inside"]);
});

test("a backlog of a million items comes out whole and in order", async () => {
  await run(function* () {
    const signal = createSignal(), subscription = yield* signal;
    for (let n = 0; n < 1e6; n++) signal.send(n);
    signal.close();
    let expected = 0;
    for (const n of yield* each(subscription)) {
      if (n === expected) expected++;
      yield* each.next();
    }
    assert.equal(expected, 1e6);
  });
});

test("consumers spawned before a send receive it, however many or deep", async () => {
  await run(function* () {
    const channel = createChannel(), tasks = [];
    for (let n = 0; n < 1500; n++) {
      tasks.push(yield* spawn(() => collect(channel)));
    }
    const deep = yield* spawn(() => all([all([collect(channel)])]));
    yield* channel.send(1);
    yield* channel.close();
    assert.deepEqual(yield* all(tasks), tasks.map(() => [1]));
    assert.deepEqual(yield* deep, [[[1]]]);
  });
});

test("a consumer spawned before a close sees the end, however deep", async () => {
  await run(function* () {
    const channel = createChannel();
    const task = yield* spawn(() => all([all([collect(channel)])]));
    yield* channel.close();
    assert.deepEqual(yield* task, [[[]]]);
  });
});

test("a waiting consumer has the message before the sender goes on, each time the send is run", async () => {
  const seen = [];
  await run(function* () {
    const channel = createChannel(), send = channel.send("again");
    yield* spawn(() => collect(channel, seen));
    yield* send;
    assert.deepEqual(seen, ["again"]);
    yield* send;
  });
  assert.deepEqual(seen, ["again", "again"]);
});
