import assert from "node:assert/strict";
import { test } from "node:test";
import {
  acquire,
  all,
  call,
  causes,
  createContext,
  createQueue,
  createSignal,
  each,
  ensure,
  race,
  resource,
  run,
  scoped,
  sleep,
  spawn,
  suspend,
  timeout,
  TimeoutError,
  useScope,
} from "@espalier/core";
import { runTest } from "@espalier/core/testing";
import { failure, gate, pass } from "../support.ts";
import { collect, replay, tracked } from "./support.ts";

const boom = new Error("boom");
const upTo = (length) => Array.from({ length }, (_, index) => index);

test("loops nest at every combination of lengths, empty ones included", async () => {
  for (
    const [a, b, c] of upTo(27).map((n) => [n % 3, (n / 3 | 0) % 3, n / 9 | 0])
  ) {
    const got = await run(function* () {
      const seen = [];
      for (const x of yield* each(replay(upTo(a)))) {
        for (const y of yield* each(replay(upTo(b)))) {
          seen.push([x, y, yield* collect(replay(upTo(c)))]);
          yield* each.next();
        }
        yield* each.next();
      }
      return seen;
    });
    assert.deepEqual(
      got,
      upTo(a).flatMap((x) => upTo(b).map((y) => [x, y, upTo(c)])),
    );
  }
});

test("an outer loop goes on after an inner one is left by break, continue or throw", async () => {
  const got = await run(function* () {
    const seen = [];
    for (const way of yield* each(replay(["break", "throw", "label", "end"]))) {
      try {
        turn: {
          for (const n of yield* each(replay([1, 2]))) {
            seen.push(way + n);
            if (way === "break") break;
            if (way === "throw") throw boom;
            if (way === "label") break turn;
            yield* each.next();
          }
        }
      } catch (error) {
        assert.equal(error, boom);
      }
      yield* each.next();
    }
    return seen;
  });
  assert.deepEqual(got, ["break1", "throw1", "label1", "end1", "end2"]);
});

test("concurrent loops keep their places inside their parent's", async () => {
  function* slowly(items) {
    const seen = [];
    for (const item of yield* each(replay(items))) {
      yield* sleep(item);
      seen.push(item);
      yield* each.next();
    }
    return seen;
  }
  const got = await runTest(function* () {
    const seen = [];
    for (const n of yield* each(replay([1, 10]))) {
      seen.push(yield* all([slowly([n, 3]), slowly([2, n])]));
      yield* each.next();
    }
    return seen;
  });
  assert.deepEqual(got, [[[1, 3], [2, 1]], [[10, 3], [2, 10]]]);
});

test("a loop is the innermost from its first turn, whenever it was opened", async () => {
  await run(function* () {
    const letters = yield* each(replay(["a", "b"]));
    const numbers = yield* each(replay([1, 2]));
    const seen = [];
    for (const items of [letters, numbers]) {
      for (const item of items) {
        seen.push(item);
        yield* each.next();
      }
    }
    assert.deepEqual([seen, [...letters]], [["a", "b", 1, 2], []]);
  });
});

test("each.next() works from a helper, a boundary, a race and a lexical context", async () => {
  const Tag = createContext("tag");
  const ways = [
    function* () {
      yield* each.next();
    },
    () => scoped(each.next),
    () => race([each.next(), suspend()]),
    () => Tag.with(1, each.next),
  ];
  for (const advance of ways) {
    const got = await run(function* () {
      const seen = [];
      for (const item of yield* each(tracked([], [1, 2, 3]))) {
        seen.push(item);
        yield* advance();
      }
      return seen;
    });
    assert.deepEqual(got, [1, 2, 3]);
  }
});

test("an each.next() that timed out can be tried again, and misses nothing", async () => {
  const got = await runTest(function* () {
    const queue = createQueue(), seen = [];
    queue.add(1);
    for (const item of yield* each(queue)) {
      seen.push(item);
      if (item === 1) {
        yield* race([each.next(), sleep(5)]);
        queue.add(2), queue.close();
      }
      yield* each.next();
    }
    return seen;
  });
  assert.deepEqual(got, [1, 2]);
});

test("misuse of each.next() is an IterationError with the remedy, and releases the stream", async () => {
  const log = [];
  const mistakes = [
    [/end every turn with yield\* each\.next/, function* () {
      for (const _ of yield* each(tracked(log, [1, 2])));
    }],
    [/twice in one turn/, function* () {
      for (const _ of yield* each(tracked(log, [1, 2]))) {
        yield* each.next();
        yield* each.next();
      }
    }],
    [/scope that called each\(\) has ended/, function* () {
      for (const _ of yield* scoped(() => each(tracked(log, [1, 2])))) {
        yield* each.next();
      }
    }],
    [/outside a loop/, function* () {
      yield* collect(tracked(log, [1]));
      yield* each.next();
    }],
  ];
  for (const [message, mistake] of mistakes) {
    await run(function* () {
      try {
        yield* mistake();
        assert.fail("it was accepted");
      } catch (error) {
        assert.equal(error.name, "IterationError");
        assert.match(error.message, message);
        assert.deepEqual(log.splice(0), ["open", "closed"]);
      }
    });
  }
});

test("what is not a stream is refused by name", async () => {
  assert.throws(() => each([1]), /expected a stream or a subscription/);
  assert.throws(() => each(undefined), /received undefined/);
  assert.throws(
    () => each((async function* () {})()),
    /wrap an async iterable in stream\(\)/,
  );
  for (
    const [source, message] of [
      [pass(), /must give a subscription/],
      [{ next() {} }, /expected an operation/],
      [{ next: () => Promise.resolve() }, /wrap a promise in until/],
      [{ next: () => pass() }, /must end with \{ done, value \}/],
    ]
  ) await assert.rejects(run(() => collect(source)), message);
});

test("a loop that reaches the end waits for the teardown", async () => {
  const log = [];
  await runTest(function* () {
    yield* collect(tracked(log, [1], () => sleep(5)), log);
    log.push("after");
    yield* collect(tracked(log, [], () => sleep(5)), log);
    log.push("after");
  });
  assert.deepEqual(log, [
    "open",
    1,
    "closed",
    "after",
    "open",
    "closed",
    "after",
  ]);
});

const exits = {
  *break(source) {
    for (const _ of yield* each(source)) break;
  },
  *return(source) {
    for (const item of yield* each(source)) return item;
  },
  *throw(source) {
    try {
      for (const _ of yield* each(source)) throw "left";
    } catch { /* the loop is over */ }
  },
  *destructuring(source) {
    const [_] = yield* each(source);
  },
};
for (const [way, leave] of Object.entries(exits)) {
  test(`${way} releases the stream while the task lives on`, async () => {
    const log = [];
    await runTest(function* () {
      yield* leave(tracked(log, [1, 2]));
      assert.deepEqual(log.splice(0), ["open", "closed"]);
      yield* leave(tracked(log, [1, 2], () => sleep(5)));
      yield* sleep(6);
      assert.deepEqual(log, ["open", "closed"]);
    });
  });

  test(`after ${way}, the scope waits for the teardown and takes its error`, async () => {
    for (const wait of [function* () {}, () => sleep(5)]) {
      const source = tracked([], [1, 2], function* () {
        yield* wait();
        throw boom;
      });
      assert.equal(await failure(runTest(() => leave(source))), boom);
    }
  });
}

test("an error of the body and one of the teardown are both kept", async () => {
  const error = await failure(run(function* () {
    const source = tracked([], [1], function* () {
      throw "closing";
    });
    for (const _ of yield* each(source)) throw boom;
  }));
  assert.deepEqual(new Set(causes(error)), new Set([boom, "closing"]));
});

test("a halt releases the stream, wherever the loop is waiting", async () => {
  for (const place of ["setup", "first", "body", "next", "teardown"]) {
    const log = [], teardown = gate();
    const stall = (at) => at === place ? suspend() : call(() => {});
    const source = {
      *[Symbol.iterator]() {
        yield* ensure(() => teardown.opened.then(() => log.push("closed")));
        yield* stall("setup");
        let reads = 0;
        return {
          *next() {
            yield* stall(reads++ ? "next" : "first");
            return { done: reads > 1 };
          },
        };
      },
    };
    const task = run(function* () {
      try {
        for (const _ of yield* each(source)) {
          yield* stall("body");
          yield* each.next();
        }
      } catch {
        log.push("caught");
      }
      log.push("ran on");
    });
    const halted = task.halt().then(() => log.push("halted"));
    teardown.open();
    await halted;
    assert.deepEqual(log, ["closed", "halted"], place);
  }
});

test("halt() reports an error of the stream's teardown", async () => {
  const task = run(function* () {
    const source = tracked([], [1], () => call(() => Promise.reject(boom)));
    for (const _ of yield* each(source)) yield* suspend();
  });
  assert.equal(await failure(task.halt()), boom);
});

const failing = {
  "its setup": [[], () =>
    resource(function* () {
      throw boom;
    })],
  "next()": [[], () => ({
    *next() {
      throw boom;
    },
  })],
  "its teardown": [
    [1],
    () => tracked([], [1], () => call(() => Promise.reject(boom))),
  ],
  "a producer that the loop waits for": [[1], () => producing([1], 50)],
  "a producer that is ahead of the loop": [
    [1, 2, 3],
    () => producing([1, 2, 3], 1),
  ],
  "a producer behind a next() that only suspends": [
    [],
    () =>
      resource(function* (provide) {
        yield* spawn(() => failAfter(1));
        yield* provide({ next: () => race([suspend()]) });
      }),
  ],
};
function* failAfter(delay) {
  yield* sleep(delay);
  throw boom;
}
function producing(items, delay) {
  return resource(function* (provide) {
    const signal = createSignal(), subscription = yield* signal;
    yield* spawn(function* () {
      items.forEach((item) => signal.send(item));
      yield* failAfter(delay);
    });
    yield* provide(subscription);
  });
}
for (const [where, [expected, source]] of Object.entries(failing)) {
  test(`a stream's error in ${where} is thrown at the loop, after its items`, async () => {
    const seen = [];
    const caught = await runTest(function* () {
      try {
        for (const item of yield* each(source())) {
          yield* sleep(10);
          seen.push(item);
          yield* each.next();
        }
      } catch (error) {
        yield* sleep(100);
        return error;
      }
    });
    assert.deepEqual([seen, caught], [expected, boom]);
  });
}

test("a body that catches the stream's error is on its last turn", async () => {
  const log = [];
  await runTest(function* () {
    for (const item of yield* each(producing([1], 5))) {
      try {
        yield* each.next();
      } catch (error) {
        log.push(item, error);
      }
    }
  });
  assert.deepEqual(log, [1, boom]);
});

test("a producer's error that the loop never asks for fails the scope", async () => {
  const broken = runTest(function* () {
    for (const _ of yield* each(producing([1], 1))) {
      yield* sleep(5);
      break;
    }
  });
  assert.equal(await failure(broken), boom);
  const unused = runTest(function* () {
    yield* each(producing([1], 1));
    yield* sleep(5);
  });
  assert.equal(await failure(unused), boom);
});

test("what next() starts lasts across reads, and ends with the loop", async () => {
  const log = [], Tag = createContext("tag");
  let inner, scope;
  const lazy = {
    *next() {
      inner ??= yield* Tag.with("kept", function* () {
        scope = yield* useScope();
        yield* ensure(() => log.push(Tag.current()));
        yield* acquire(() => "lock", (lock) => log.push(lock));
        return yield* tracked(log, [1, 2]);
      });
      log.push(yield* scope.run(Tag.expect));
      return yield* inner.next();
    },
  };
  await run(function* () {
    yield* collect(lazy, log);
    log.push("after");
  });
  assert.deepEqual(log, [
    "open",
    "kept",
    1,
    "kept",
    2,
    "kept",
    "closed",
    "lock",
    "kept",
    "after",
  ]);
});

test("a next() that is cut short by a failure can still clean up", async () => {
  const log = [];
  const source = {
    *next() {
      yield* spawn(() => failAfter(1));
      try {
        yield* suspend();
      } finally {
        yield* ensure(() => log.push("cleaned"));
      }
    },
  };
  assert.equal(await failure(runTest(() => collect(source))), boom);
  assert.deepEqual(log, ["cleaned"]);
});

test("a stream may loop over another, in a task or in next()", async () => {
  const doubled = resource(function* (provide) {
    const queue = createQueue();
    yield* spawn(function* () {
      for (const n of yield* each(replay([1, 2]))) {
        queue.add(n * 2);
        yield* each.next();
      }
      queue.close();
    });
    yield* provide(queue);
  });
  let reads = 0;
  const batches = {
    *next() {
      return { done: ++reads > 2, value: yield* collect(doubled) };
    },
  };
  assert.deepEqual(await run(() => collect(batches)), [[2, 4], [2, 4]]);
});

test("what the body starts outlives the loop", async () => {
  const log = [];
  await run(function* () {
    for (const _ of yield* each(tracked(log, [1]))) {
      yield* ensure(() => log.push("body's"));
      yield* each.next();
    }
    log.push("after");
  });
  assert.deepEqual(log, ["open", "closed", "after", "body's"]);
});

test("a subscription taken earlier misses nothing, and stays open after a loop", async () => {
  await run(function* () {
    const signal = createSignal(), subscription = yield* signal;
    signal.send(1), signal.send(2);
    for (const _ of yield* each(subscription)) break;
    signal.send(3), signal.close();
    assert.deepEqual(yield* collect(subscription), [2, 3]);
  });
});

test("an item meant for a loop that is halted stays in the queue", async () => {
  for (const queued of [[], [0]]) {
    const seen = [];
    await run(function* () {
      const jobs = createQueue();
      queued.forEach((item) => jobs.add(item));
      const worker = yield* spawn(() =>
        collect(resource((provide) => provide(jobs)), seen)
      );
      yield* pass();
      jobs.add(1), jobs.add(2), jobs.close();
      yield* worker.halt();
      yield* collect(jobs, seen);
    });
    assert.deepEqual(seen, [...queued, 1, 2]);
  }
});

test("a timeout stops a loop over a stream that never waits", async () => {
  const endless = {
    *next() {
      return { done: false };
    },
  };
  const spin = function* () {
    for (const _ of yield* each(endless)) yield* each.next();
  };
  await assert.rejects(run(() => timeout(1, spin)), TimeoutError);
});

test("a loop runs to its end during cleanup", async () => {
  const log = [];
  await run(function* () {
    try {
      yield* suspend();
    } finally {
      yield* collect(tracked(log, [1, 2], pass), log);
    }
  }).halt();
  assert.deepEqual(log, ["open", 1, 2, "closed"]);
});
