import assert from "node:assert/strict";
import { describe, it } from "node:test";
import {
  all,
  lift,
  run,
  sleep,
  spawn,
  timeout,
  TimeoutError,
  useScope,
  withResolvers,
} from "@espalier/core";
import { virtually } from "./support.ts";

const pass = lift(() => {});

function* spawnAll(priorities, body, start = spawn) {
  const tasks = [];
  for (const [name, priority] of Object.entries(priorities)) {
    tasks.push(yield* start(() => body(name), { priority }));
  }
  return tasks;
}

describe("priority", () => {
  virtually(
    "orders ready siblings, and leaves equals in the order of spawning",
    function* () {
      for (
        const start of [
          spawn,
          ((s) => s.spawn.bind(s))(yield* useScope()),
        ]
      ) {
        const log = [];
        const priorities = {
          d: undefined,
          f: "low",
          e: "medium",
          b: "high",
          c: 1,
          g: -Infinity,
          a: 7,
        };
        yield* all(
          yield* spawnAll(priorities, function* (name) {
            log.push(name);
          }, start),
        );
        assert.equal(log.join(""), "abcdefg");
      }
    },
  );

  it("applies at every wake, whoever began to wait first", async () => {
    const log = [];
    const gate = withResolvers();
    const task = run(function* () {
      const tasks = [];
      for (const priority of ["low", "medium", "high"]) {
        tasks.push(
          yield* spawn(function* () {
            yield* gate.operation;
            log.push(priority);
          }, { priority }),
        );
        yield* pass();
      }
      yield* all(tasks);
    });
    await new Promise(setImmediate);
    gate.resolve();
    await task;
    assert.deepEqual(log, ["high", "medium", "low"]);
  });

  virtually("does not put a task ahead of its parent", function* () {
    const log = [];
    const gate = withResolvers();
    yield* spawn(function* () {
      yield* gate.operation;
      log.push("child");
    }, { priority: "high" });
    yield* spawn(function* () {
      gate.resolve();
    });
    yield* gate.operation;
    log.push("parent");
    yield* sleep(1);
    assert.deepEqual(log, ["parent", "child"]);
  });

  virtually("lets a low task run when a high one gives way", function* () {
    let done = false;
    yield* all(
      yield* spawnAll({ high: "high", low: "low" }, function* (name) {
        if (name === "low") done = true;
        for (let turns = 0; !done; turns++) {
          assert.ok(turns < 10);
          yield* pass();
        }
      }),
    );
  });

  it("does not keep a halt from busy or unstarted tasks", async () => {
    const busy = function* () {
      yield* all(
        yield* spawnAll({ a: "high", b: "high", c: "low" }, function* () {
          for (;;) yield* pass();
        }),
      );
    };
    await assert.rejects(run(() => timeout(5, busy)), TimeoutError);
    await run(() => spawnAll({ a: "high", b: "low" }, assert.fail));
  });
});
