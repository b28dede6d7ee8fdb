import assert from "node:assert/strict";
import { test } from "node:test";
import {
  all,
  causes,
  createPipe,
  createQueue,
  createSemaphore,
  ensure,
  map,
  race,
  resource,
  scoped,
  shield,
  sleep,
  spawn,
  suspend,
  until,
  useScope,
  withResolvers,
} from "@espalier/core";
import { explore, runTest } from "@espalier/core/testing";
import { kernel } from "../../lib/kernel/state.ts";
import { failure, pass } from "../support.ts";
import { warningsOf } from "./support.ts";

const halts = true;

/** Each different thing that `body` had logged when a run ended. */
async function endings(body, options = {}) {
  const seen = new Set();
  await explore(function* () {
    const log = [];
    yield* ensure(() => void seen.add(log.join("")));
    yield* body((mark) => log.push(mark));
  }, { halts, runs: 30, ...options });
  return [...seen].sort();
}

/** Sleeps `count` times, and tells `ended` how many sleeps it finished. */
const sleeps = (count, ended) =>
  function* sleeper() {
    let done = 0;
    yield* ensure(() => ended(done));
    for (; done < count; done++) yield* sleep(10);
  };

const filled = () => {
  const queue = createQueue();
  queue.add("item");
  return queue;
};

const waits = {
  "a sleep": () => sleep(10),
  "a promise": () => until(Promise.resolve()),
  "a queue that has an item": () => filled().next(),
  "a pipe that has room": () => createPipe(1).send("item"),
  "a result that has come": () => {
    const { operation, resolve } = withResolvers();
    resolve();
    return operation;
  },
  "a free permit": () => createSemaphore(1).run(function* () {}),
  "a lifted function": pass,
  "a boundary": () => scoped(function* () {}),
  "the end of a shield": () => shield(sleep(10)),
};

const places = {
  "the root": (body) => body(),
  "a member": (body) => all([body()]),
  "an item of map": (body) => map([1], body, { concurrency: 1 }),
  *"a spawned task"(body) {
    yield* yield* spawn(body);
  },
  "a resource's set-up": (body) =>
    resource(function* (provide) {
      yield* provide(yield* body());
    }),
};

for (const [name, wait] of Object.entries(waits)) {
  test(`a halt lands at ${name}, in any task`, async () => {
    for (const [place, inside] of Object.entries(places)) {
      const seen = await endings((log) =>
        inside(function* () {
          for (const mark of "ab") {
            log(mark);
            yield* wait();
          }
          log("c");
        }), { runs: 12 });
      assert.deepEqual(seen.filter(Boolean), ["a", "ab", "abc"], place);
    }
  });
}

test("a halt lands between a task being woken and its resuming", async () => {
  const seen = await endings(function* (log) {
    const turn = withResolvers();
    yield* spawn(function* () {
      yield* sleep(10);
      log("given");
      turn.resolve();
    });
    yield* turn.operation;
    log(" and taken");
  });
  assert.deepEqual(seen, ["", "given", "given and taken"]);
});

test("no halt lands in a shield, in cleanup, or in code that does not wait", async () => {
  const seen = await endings(function* (log) {
    yield* scoped(function* () {
      yield* ensure(function* () {
        log("[");
        yield* pass();
        yield* sleep(1);
        log("]");
      });
      yield* shield(function* () {
        log("(");
        yield* pass();
        yield* sleep(1);
        log(")");
      });
    });
    log("<");
    yield* spawn(suspend);
    yield* useScope();
    log(">");
  });
  assert.deepEqual(seen, ["", "()[]", "()[]<>"]);
});

test("no halt comes between the winner of a race and its caller", async () => {
  const seen = await endings(function* (log) {
    yield* race([
      suspend(),
      (function* () {
        yield* sleep(1);
        log("won");
      })(),
    ]);
    log(" and heard");
  });
  assert.deepEqual(seen, ["", "won and heard"]);
});

test("a task that is started on the spot still reaches its first real wait", async () => {
  await explore(function* () {
    let listening = false;
    (yield* useScope()).run(function* () {
      yield* scoped(pass);
      listening = true;
      yield* suspend();
    });
    assert.ok(listening);
    yield* sleep(1);
  }, { halts, runs: 10 });
});

test("a teardown that does not wait is still over when halt() returns", async () => {
  await explore(function* () {
    let closed = false;
    const worker = yield* spawn(function* () {
      yield* ensure(function* () {
        yield* filled().next();
        closed = true;
      });
      yield* suspend();
    });
    yield* yield* spawn(function* () {
      yield* sleep(1);
      const halted = worker.halt();
      assert.ok(closed);
      yield* halted;
    });
  }, { halts, runs: 20 });
});

test("a task that the halt has not reached goes on in its turn", async () => {
  await explore(function* () {
    let busy = false;
    function* worker() {
      assert.ok(!busy, "overtaken");
      busy = true;
      yield* filled().next();
      busy = false;
    }
    yield* spawn(worker);
    yield* spawn(worker);
    yield* ensure(() => sleep(1));
    yield* sleep(1);
  }, { halts, runs: 20 });
});

test("the error says where the halt was put, draws the tree, and has a replay", async () => {
  function* server() {
    let busy = false;
    yield* ensure(() => assert.ok(!busy, "still busy"));
    yield* yield* spawn(function* worker() {
      yield* sleep(10);
      busy = true;
      yield* sleep(20);
      busy = false;
    });
  }
  const error = await failure(explore(server, { halts, maxHold: 5 }));
  assert.deepEqual(error.replay, { seed: 1, haltAt: 3, maxHold: 5 });
  assert.equal(error.seed, 1);
  assert.deepEqual(error.message.replace(/^Run \d+/, "Run N").split("\n"), [
    "Run N of 100 failed with seed 1, which runTest(operation, { seed: 1, haltAt: 3, maxHold: 5 }) repeats: still busy",
    "",
    "The operation was halted while worker waited on sleep(20), at 10 ms:",
    "server: waiting on join(worker)",
    "└─ worker: waiting on sleep(20)",
  ]);
  const stored = JSON.parse(JSON.stringify(error.replay));
  await assert.rejects(runTest(server, stored), { message: "still busy" });
});

test("a deadlock in teardown is a failure, and so is joining a task that the halt stopped", async () => {
  const stuck = await failure(explore(function* () {
    const finished = withResolvers("the end");
    yield* ensure(() => finished.operation);
    yield* sleep(1);
    finished.resolve();
  }, { halts, deadlockAfter: 0 }));
  assert.equal(causes(stuck.cause)[0].name, "DeadlockError");

  const joined = await failure(explore(function* () {
    const tasks = [];
    yield* ensure(() => tasks[0]);
    tasks.push(yield* spawn(() => sleep(1)));
    yield* tasks[0];
  }, { halts }));
  assert.equal(joined.cause.name, "HaltError");
  assert.equal(kernel.observers, undefined);
});

test("an order that fails by itself is reported before any halt", async () => {
  const error = await failure(explore(function* () {
    let order = "";
    yield* ensure(() => assert.equal(order, "ba"));
    yield* all([..."ab"].map(function* (name) {
      yield* sleep(10);
      order += name;
    }));
  }, { halts }));
  assert.deepEqual(Object.keys(error.replay), ["seed"]);
});

test("halts are tried under other orders too", async () => {
  const seen = await endings((log) =>
    all([..."ab"].map(function* (name) {
      yield* sleep(10);
      log(name);
    })), { runs: 100 });
  assert.deepEqual(seen, ["", "a", "ab", "b", "ba"]);
});

test("a wait is one point, and one run more than the points covers them all", async () => {
  const seen = [];
  const search = () =>
    explore(sleeps(5, (done) => void seen.push(done)), { halts, runs: 6 });
  assert.deepEqual(await warningsOf(search), []);
  assert.deepEqual(seen, [5, 0, 1, 2, 3, 4]);
});

test("more points than runs are spread by the seed, and counted", async () => {
  async function sample(seed) {
    const seen = [];
    const operation = sleeps(50, (done) => void seen.push(done));
    assert.deepEqual(
      await warningsOf(() => explore(operation, { halts, runs: 6, seed })),
      ["explore covered 5 of 50 points in 6 runs. Raise runs to cover them all."],
    );
    return seen.slice(1);
  }
  const first = await sample(1);
  assert.deepEqual(first.map((done) => Math.floor(done / 10)), [0, 1, 2, 3, 4]);
  assert.deepEqual(await sample(1), first);
  assert.notDeepEqual(await sample(2), first);
});

test("the earliest failing point is reported though the spread skipped it, within runs", async () => {
  for (const seed of [1, 2, 3]) {
    let runs = 0;
    const operation = sleeps(100, (done) => {
      runs++;
      assert.ok(done < 23 || done === 100);
    });
    const error = await failure(
      explore(operation, { halts, runs: 12, seed }),
    );
    assert.equal(error.replay.haltAt, 24);
    assert.ok(runs <= 12);
  }
});

test("an operation that does not repeat under its seed is named", async () => {
  let length = 0;
  const [warning] = await warningsOf(() =>
    explore(() => sleep(++length), { halts, runs: 2 })
  );
  assert.match(warning, /does not repeat under seed 1.*sleep\(1\).*sleep\(2\)/);

  let runs = 0;
  const shrinking = await warningsOf(() =>
    explore(function* () {
      if (runs++ === 0) yield* sleep(1);
    }, { halts, runs: 2 })
  );
  assert.match(shrinking.join(), /does not repeat.*covered 0 of 1/);

  let failed = false;
  const error = await failure(explore(
    sleeps(1, (done) => {
      if (done === 0 && !failed) throw failed = true;
    }),
    { halts },
  ));
  assert.match(error.message, /does not repeat.*failed once, and passed once/);
});

test("the points of a loop do not depend on the speed of the host", async () => {
  const { now } = performance;
  for (const wait of [pass, () => scoped(function* () {})]) {
    for (const jump of [0, 50]) {
      let time = now.call(performance);
      let done = 0;
      performance.now = () => time += jump;
      await runTest(function* () {
        for (; done < 1500; done++) yield* wait();
      }, { haltAt: 1200 }).finally(() => performance.now = now);
      assert.equal(done, 1199);
    }
  }
});

test("searches that run side by side halt only their own tasks", async () => {
  const body = function* (log) {
    for (const mark of "ab") {
      yield* sleep(1);
      log(mark);
    }
  };
  const both = await Promise.all([endings(body), endings(body)]);
  assert.deepEqual(both, [["", "a", "ab"], ["", "a", "ab"]]);
});

test("a replay passes once the operation is mended, and says if its point has gone", async () => {
  function* mended() {
    yield* sleep(1);
    return "finished";
  }
  assert.equal(await runTest(mended, { seed: 1, haltAt: 1 }), undefined);
  const [warning] = await warningsOf(async () =>
    assert.equal(await runTest(mended, { seed: 1, haltAt: 2 }), "finished")
  );
  assert.match(warning, /haltAt: 2.*ended before the place of its halt/);
});

test("halting a replay tears it down, and reports its cleanup's error", async () => {
  const task = runTest(function* () {
    yield* ensure(() => Promise.reject("closing"));
    yield* suspend();
  }, { haltAt: 9 });
  assert.equal(await failure(task.halt()), "closing");
  assert.equal(kernel.observers, undefined);
});

test("bad options are refused", () => {
  assert.throws(() => explore(suspend, { halts: 1 }), /halts must be true or/);
  assert.throws(() => runTest(suspend, { haltAt: 0 }), /haltAt must.*ved 0/);
});
