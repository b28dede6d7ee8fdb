import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import {
  action,
  all,
  run,
  scoped,
  sleep,
  spawn,
  until,
  useScope,
} from "@espalier/core";
import { useWorkerPool } from "@espalier/core/node";
import { runtime } from "../host/subprocess.ts";
import { eventually, sleeper } from "../processes/support.ts";
import { JOBS, progress, sharePool, thrownBy } from "./support.ts";

const withPool = sharePool({ size: 1, grace: Infinity });
const withHastyPool = sharePool({ size: 2, grace: 20 });

test("jobs start in order of arrival, and one that is halted in the queue never starts", () =>
  withPool(function* (pool) {
    const holder = progress();
    const { cells } = progress();
    const buffer = new ArrayBuffer(4);
    yield* spawn(() => pool.run("hold", holder.cells));
    const tasks = [];
    for (let i = 0; i < 5; i++) {
      tasks.push(
        yield* spawn(() => pool.run("count", cells, i === 1 && buffer)),
      );
    }
    yield* holder.started();
    yield* tasks.splice(1, 1)[0].halt();
    holder.release();
    assert.deepEqual(yield* all(tasks), [0, 1, 2, 3]);
    assert.equal(buffer.byteLength, 4);
  }));

test("a halt reaches the job and waits for its cleanup, and the worker is kept", () =>
  withPool(function* (pool) {
    const thread = yield* pool.run("thread");
    const { cells, started, cleanups } = progress();
    const task = yield* spawn(() => pool.run("hold", cells));
    yield* started();
    yield* task.halt();
    assert.equal(cleanups(), 1);

    const failing = yield* spawn(() => pool.run("hold", cells, true));
    yield* started(2);
    assert.equal((yield* thrownBy(failing.halt())).message, "cleanup failed");

    const slow = progress();
    const promised = yield* spawn(() => pool.run("holdAsync", slow.cells));
    yield* slow.started();
    const halted = promised.halt();
    yield* sleep(20);
    slow.release();
    yield* halted;
    assert.equal(slow.cleanups(), 1);
    assert.equal(yield* pool.run("thread"), thread);
  }));

test("a halt does not hide the error of a job that was already failing", () =>
  withPool(function* (pool) {
    const { cells, started } = progress();
    const task = yield* spawn(() => pool.run("failSlowly", cells));
    yield* started();
    assert.equal((yield* thrownBy(task.halt())).message, "job failed");
    assert.equal(yield* pool.run("add", 1, 2), 3);
  }));

test("a halt that crosses the answer never reaches the next job", () =>
  withPool(function* (pool) {
    const scope = yield* useScope();
    for (let i = 0; i < 30; i++) {
      const job = ["echo", "later", "fail"][i % 3];
      const task = scope.run(() => pool.run(job, "text"));
      yield* task.halt();
      assert.equal(yield* pool.run("slept", i), i);
    }
  }));

test("a worker that is still busy after grace is replaced, and other jobs go on", () =>
  withHastyPool(function* (pool) {
    const bystander = progress();
    const other = yield* spawn(() => pool.run("hold", bystander.cells));
    yield* bystander.started();
    for (const job of ["stuck", "block"]) {
      const before = yield* pool.run("thread");
      const { cells, started, cleanups, release } = progress();
      const task = yield* spawn(() => pool.run(job, cells));
      yield* started();
      yield* task.halt();
      const beats = cleanups();
      assert.notEqual(yield* pool.run("thread"), before);
      // Deno cannot interrupt code that never returns to the event loop.
      if (runtime !== "deno") assert.equal(cleanups(), beats);
      release();
    }
    bystander.release();
    assert.ok((yield* other) > 0);
  }));

test("a worker that dies fails only its own job", () =>
  withPool(function* (pool) {
    const [exited, crashed, sum] = yield* all([
      thrownBy(pool.run("exit", 3)),
      thrownBy(pool.run("crash")),
      pool.run("add", 1, 2),
    ]);
    assert.match(
      exited.message,
      /during the job "exit": it exited with code 3/,
    );
    assert.match(crashed.message, /during the job "crash": RangeError: stray/);
    assert.match(crashed.cause.stack, /jobs\.mjs/);
    assert.equal(sum, 3);
  }));

test("a worker that dies while idle is a warning, and is replaced", () =>
  withPool(function* (pool) {
    const [warning] = yield* all([
      action((resolve) => {
        process.on("warning", resolve);
        return () => process.off("warning", resolve);
      }),
      pool.run("exitLater"),
    ]);
    assert.match(warning.message, /idle worker .* exited with code 5/);
    assert.equal(yield* pool.run("add", 1, 2), 3);
  }));

test("a terminated worker leaves no process", () =>
  withHastyPool(function* (pool) {
    const { sleep, running } = sleeper();
    const task = yield* spawn(() =>
      pool.run("command", `trap '' TERM; ${sleep}; :`)
    );
    yield* until(eventually("the start", () => running().length === 2));
    yield* task.halt();
    assert.deepEqual(running(), []);
  }));

test("closing halts the jobs of other scopes, and fails them and all later ones", () =>
  run(function* () {
    const outer = yield* useScope();
    const { cells, started, starts, cleanups } = progress();
    const [pool, tasks] = yield* scoped(function* () {
      const pool = yield* useWorkerPool(JOBS, { size: 1, grace: Infinity });
      const tasks = [1, 2].map(() =>
        outer.run(() => thrownBy(pool.run("hold", cells)))
      );
      yield* started();
      return [pool, tasks];
    });
    assert.deepEqual([starts(), cleanups()], [1, 1]);
    for (const error of yield* all([...tasks, thrownBy(pool.run("thread"))])) {
      assert.match(error.message, /a pool that has closed/);
    }
  }));
