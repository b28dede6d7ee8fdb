import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { MessageChannel } from "node:worker_threads";
import { causes, TimeoutError, until } from "@espalier/core";
import { sharePool, thrownBy } from "./support.ts";

const withPool = sharePool({ size: 1, grace: Infinity });

test("jobs are plain, async or generator functions, and run on another thread", () =>
  withPool(function* (pool) {
    assert.ok((yield* pool.run("thread")) > 0);
    const sum = pool.run("add", 1, 2);
    assert.deepEqual([yield* sum, yield* sum], [3, 3]);
    for (const job of ["echo", "later", "slept"]) {
      for (const value of [undefined, null, "text", [1], new Map([[1, 2n]])]) {
        assert.deepEqual(yield* pool.run(job, value), value);
      }
    }
    assert.equal(yield* pool.run("chatty"), "answer");
  }));

test("errors keep their class, name, message, stack, fields and causes", () =>
  withPool(function* (pool) {
    const thrown = (kind) => thrownBy(pool.run("fail", kind));
    const rich = yield* thrown("rich");
    assert.ok(rich instanceof RangeError);
    assert.deepEqual(
      [rich.name, rich.message, rich.code],
      ["QuotaError", "over quota", "E_QUOTA"],
    );
    assert.match(rich.stack, /jobs\.mjs/);
    assert.ok(rich.cause instanceof TypeError);
    assert.deepEqual(rich.cause.cause, { status: 429 });

    const circular = yield* thrown("circular");
    assert.equal(circular.cause, circular);
    const { errors } = yield* thrown("aggregate");
    assert.deepEqual(errors.map(String), ["SyntaxError: a", "b"]);
    assert.equal(String(yield* thrown("abort")), "AbortError: stopped");
    assert.equal(yield* thrown("text"), "just text");
    assert.equal(yield* thrown("nothing"), undefined);

    const late = yield* thrownBy(pool.run("timesOut"));
    assert.ok(late instanceof TimeoutError);
    assert.equal(late.duration, 0);
    const both = causes(yield* thrownBy(pool.run("failsTwice")));
    assert.deepEqual(both.map(({ message }) => message), ["first", "second"]);
  }));

test("a mistake is named, and the worker serves on", () =>
  withPool(function* (pool) {
    const thread = yield* pool.run("thread");
    for (
      const [args, message] of [
        [["echo", { f() {} }], /the arguments of the job "echo".*clone/],
        [["unsendable"], /the result of the job "unsendable".*clone/],
        [["missing"], /jobs are thread, add, .*received "missing"/],
        [["toString"], /received "toString"/],
        [["serveAgain"], /twice in one worker/],
      ]
    ) assert.match((yield* thrownBy(pool.run(...args))).message, message);
    assert.throws(() => pool.run(1), /name must be a string, received 1/);
    assert.equal(yield* pool.run("thread"), thread);
  }));

test("buffers and ports are moved both ways, and typed arrays are copied", () =>
  withPool(function* (pool) {
    const sent = new ArrayBuffer(4);
    const { buffer } = yield* pool.run("fill", sent, 7);
    assert.deepEqual([...new Uint8Array(buffer)], [7, 7, 7, 7]);
    assert.equal(sent.byteLength, 0);
    assert.equal(yield* pool.run("returnedLength"), 0);
    const again = yield* thrownBy(pool.run("echo", sent));
    assert.match(again.message, /has been transferred already/);

    const [first, second] = yield* pool.run("echo", [buffer, buffer]);
    assert.deepEqual([first === second, buffer.byteLength], [true, 0]);

    const bytes = new Uint8Array([1, 2]);
    assert.deepEqual(yield* pool.run("echo", bytes), bytes);
    assert.equal(bytes.length, 2);

    const { port1, port2 } = new MessageChannel();
    const greeting = once(port1, "message");
    yield* pool.run("greet", { port: port2 });
    assert.deepEqual(yield* until(greeting), ["hello"]);
    port1.close();
  }));
