import assert from "node:assert/strict";
import { describe, it } from "node:test";
import {
  all,
  allSettled,
  any,
  causes,
  createContext,
  createQueue,
  ensure,
  HaltError,
  now,
  run,
  scoped,
  sleep,
  spawn,
  suspend,
  timeout,
  until,
  useCache,
  useTaskMap,
} from "@espalier/core";
import { failure, turn } from "../support.ts";
import {
  after,
  closeSlowly,
  failAfter,
  inAnyOrder,
  raise,
  thrown,
  virtually,
} from "./support.ts";

const same = assert.deepEqual;
const boom = new Error("boom");

/** Work that logs its start, its result and its slow close. */
const job = (log, name, duration = 10) =>
  function* () {
    log.push(`start ${name}`);
    yield* closeSlowly(5, () => log.push(`closed ${name}`));
    yield* sleep(duration);
    return name;
  };

describe("any", () => {
  inAnyOrder(
    "gives the first success, once the rest have closed",
    function* () {
      const log = [];
      const members = [
        failAfter(1, boom),
        job(log, "slow")(),
        after(5, "quick"),
      ];
      same([yield* any(members), log], ["quick", [
        "start slow",
        "closed slow",
      ]]);
    },
  );

  inAnyOrder("lists every failure in the members' order", function* () {
    function* crashing() {
      yield* spawn(() => failAfter(1, "child"));
      yield* suspend();
    }
    const error = yield* thrown(
      any([failAfter(5, undefined), crashing(), ensure(raise("cleanup"))]),
    );
    assert.ok(error instanceof AggregateError);
    same(error.errors, [undefined, "child", "cleanup"]);
    same((yield* thrown(any([]))).errors, []);
  });

  inAnyOrder("forgives a member that is still closing", function* () {
    function* failing() {
      yield* closeSlowly(10);
      throw boom;
    }
    assert.equal(yield* any([failing(), after(5, "won")]), "won");
  });

  inAnyOrder("throws the error of a halted member's cleanup", function* () {
    function* loser() {
      yield* ensure(raise(boom));
      yield* suspend();
    }
    assert.equal(yield* thrown(any([loser(), after(1)])), boom);
  });

  virtually("leaves the losers' items in their queues", function* () {
    const [a, b] = [createQueue(), createQueue()];
    a.add("a"), b.add("b");
    same((yield* any([a.next(), b.next()])).value, "a");
    same((yield* b.next()).value, "b");
  });

  it("ignores the promise of a member that never started", async () => {
    await run(() => any([now(), until(Promise.reject(boom))]));
    await turn();
  });

  it("refuses what is not an array of operations", () => {
    assert.throws(() => any(now()), /expected an array/);
    assert.throws(() => any([Promise.resolve()]), /until\(\)/);
  });
});

describe("useTaskMap", () => {
  inAnyOrder(
    "starts the latest when the running task has closed",
    function* () {
      const log = [];
      const tasks = yield* useTaskMap();
      const [a, b, c] = [..."abc"].map((name) => tasks.run(1, job(log, name)));
      same([log, tasks.size], [["start a"], 1]);
      assert.equal(yield* c, "c");
      same(log, ["start a", "closed a", "start c", "closed c"]);
      for (const task of [a, b]) {
        assert.ok((yield* thrown(task)) instanceof HaltError);
      }
      same([tasks.has(1), tasks.size], [false, 0]);
    },
  );

  inAnyOrder("refuses a misspelt option, and halts nothing", function* () {
    const tasks = yield* useTaskMap();
    const first = tasks.run("a", () => sleep(5));
    assert.throws(
      () => tasks.run("a", now, { ifRuning: "queue" }),
      /the only option is ifRunning.*"ifRuning"/,
    );
    yield* first;
  });

  inAnyOrder("lets no stale cleanup remove a newer task", function* () {
    const log = [];
    const tasks = yield* useTaskMap();
    tasks.run("key", job(log, "old"));
    const newer = tasks.run("key", job(log, "new"));
    yield* sleep(7);
    assert.equal(tasks.run("key", suspend, { ifRunning: "join" }), newer);
    yield* tasks.halt("key");
    same(log, ["start old", "closed old", "start new", "closed new"]);
  });

  inAnyOrder("queues by key, past a task that was halted", function* () {
    const log = [];
    const tasks = yield* useTaskMap();
    const queue = (key, name) =>
      tasks.run(key, job(log, name, key), { ifRunning: "queue" });
    const [, b, c] = [queue(9, "a"), queue(9, "b"), queue(9, "c")];
    queue(1, "x");
    yield* b.halt();
    yield* c;
    same(log.join(), "start a,start x,closed x,closed a,start c,closed c");
  });

  inAnyOrder("joins no task that is closing", function* () {
    const log = [];
    const tasks = yield* useTaskMap();
    tasks.run(1, job(log, "a")).halt();
    assert.equal(tasks.has(1), true);
    const joined = tasks.run(1, job(log, "b"), { ifRunning: "join" });
    assert.equal(yield* joined, "b");
    same(log, ["start a", "closed a", "start b", "closed b"]);
  });

  virtually("keeps the result of a task that never waited", function* () {
    const tasks = yield* useTaskMap();
    const results = [1, 2].map((n) =>
      tasks.run("key", function* () {
        return n;
      })
    );
    same(yield* all(results), [1, 2]);
  });

  it("works from callbacks, and from a task's own first step", async () => {
    const log = [];
    let tasks, joined;
    const owner = run(function* () {
      tasks = yield* useTaskMap();
      yield* suspend();
    });
    const first = tasks.run("key", function* () {
      joined = tasks.run("key", suspend, { ifRunning: "join" });
      tasks.run("key", function* () {
        log.push("second");
        yield* suspend();
      });
      yield* scoped(() => until(Promise.resolve()));
      log.push("first went on");
    });
    assert.equal(joined, first);
    await turn();
    await tasks.halt("key");
    await tasks.halt("no such key");
    same([log, tasks.size], [["second"], 0]);
    await owner.halt();
    assert.match((await failure(tasks.run(1, now))).message, /has closed/);
    assert.equal(tasks.size, 0);
  });

  inAnyOrder("fails its owner, and starts nothing more", function* () {
    const log = [];
    const error = yield* thrown(scoped(function* () {
      const tasks = yield* useTaskMap();
      tasks.run(1, () => failAfter(1, boom));
      tasks.run(1, job(log, "queued"), { ifRunning: "queue" });
      tasks.run(2, job(log, "other"));
      yield* suspend();
    }));
    same([error, log], [boom, ["start other", "closed other"]]);
  });

  virtually("fails its owner if a replaced task cannot close", function* () {
    const error = yield* thrown(scoped(function* () {
      const tasks = yield* useTaskMap();
      tasks.run(1, function* () {
        yield* ensure(() => failAfter(1, boom));
        yield* suspend();
      });
      yield* tasks.run(1, () => sleep(5));
    }));
    same(causes(error), [boom]);
  });

  virtually("gives its tasks the owner's contexts", function* () {
    const Name = createContext("name");
    const tasks = yield* Name.with("owner", () => useTaskMap(Name));
    const name = yield* Name.with(
      "caller",
      () => tasks.run(1, () => Name.expect()),
    );
    assert.equal(name, "owner");
  });

  virtually("refuses bad arguments, and halts nothing", function* () {
    const tasks = yield* useTaskMap();
    const task = tasks.run(1, () => after(1, "safe"));
    assert.throws(() => tasks.run(1, sleep(1)), /\(\) => operation/);
    assert.throws(() => tasks.run(1, now, "join"), /write \{ ifRunning \}/);
    assert.throws(() => tasks.run(1, now, { ifRunning: "skip" }), /"skip"/);
    assert.equal(yield* task, "safe");
  });
});

describe("useCache", () => {
  /** A cache whose values count the look-ups. */
  function* counting(options, log = []) {
    let count = 0;
    return yield* useCache(() => job(log, ++count)(), options);
  }

  inAnyOrder("looks each key up once for all who ask", function* () {
    const { get } = yield* counting();
    const [a, b, c] = yield* all([get("a"), get("b"), get("a")]);
    same([a === c, a + b, yield* get("a")], [true, 3, a]);
  });

  inAnyOrder("goes on when the first asker is halted", function* () {
    const { get } = yield* counting();
    const first = yield* spawn(() => get("a"));
    yield* sleep(1);
    const second = yield* spawn(() => get("a"));
    yield* sleep(1);
    yield* first.halt();
    assert.equal(yield* second, 1);
  });

  inAnyOrder("halts with the last asker, and keeps no halt", function* () {
    const log = [];
    const { get } = yield* counting({}, log);
    yield* thrown(timeout(2, () => get("a")));
    same(log, ["start 1", "closed 1"]);
    assert.equal(yield* get("a"), 2);
  });

  inAnyOrder("looks up again only when the last has closed", function* () {
    const log = [];
    const { get } = yield* counting({}, log);
    yield* spawn(() => thrown(timeout(1, () => get("a"))));
    yield* sleep(2);
    yield* thrown(timeout(1, () => get("a")));
    const second = yield* spawn(() => get("a"));
    yield* sleep(6);
    same([yield* get("a"), yield* second], [2, 2]);
    same(log, ["start 1", "closed 1", "start 2", "closed 2"]);
  });

  inAnyOrder("gives a failure to every asker, and forgets it", function* () {
    let count = 0;
    const { get } = yield* useCache(function* () {
      if (++count > 1) return "found";
      yield* spawn(() => failAfter(1, boom));
      yield* suspend();
    });
    const results = yield* allSettled([get(1), get(1)]);
    same(results.map(({ error }) => error), [boom, boom]);
    assert.equal(yield* get(1), "found");
  });

  inAnyOrder("lets no stale look-up touch a newer one", function* () {
    for (const durations of [[10, 50], [50, 10]]) {
      let count = 0;
      const cache = yield* useCache(() => after(durations[count], ++count));
      const stale = yield* spawn(() => cache.get("a"));
      yield* sleep(1);
      cache.invalidate("a");
      const fresh = yield* spawn(() => cache.get("a"));
      same([yield* stale, yield* cache.get("a"), yield* fresh], [1, 2, 2]);
      yield* cache.invalidate("a");
      durations.push(1);
      assert.equal(yield* cache.get("a"), 3);
    }
  });

  virtually("keeps a value for its ttl, from when it was found", function* () {
    const { get } = yield* counting({ ttl: 100 });
    yield* get("a");
    yield* sleep(99);
    assert.equal(yield* get("a"), 1);
    yield* sleep(1);
    assert.equal(yield* get("a"), 2);
  });

  virtually("drops the least recently used", function* () {
    const asked = [];
    const { get } = yield* useCache((key) => void asked.push(key), {
      capacity: 2,
    });
    for (const key of "abacab") yield* get(key);
    same(asked, [..."abcb"]);
  });

  virtually("has the owner's contexts, and may ask itself", function* () {
    const One = createContext("one");
    const cache = yield* One.with(1, () =>
      useCache(function* (n) {
        if (n < 2) return yield* One.expect();
        const [a, b] = yield* all([cache.get(n - 1), cache.get(n - 2)]);
        return a + b;
      }));
    assert.equal(yield* One.with(0, () => cache.get(40)), 165_580_141);
  });

  inAnyOrder("closes quietly with its scope, and then refuses", function* () {
    const log = [];
    const cache = yield* scoped(function* () {
      const cache = yield* counting({}, log);
      yield* spawn(() => cache.get("a"));
      return yield* after(1, cache);
    });
    same(log, ["start 1", "closed 1"]);
    assert.match((yield* thrown(cache.get("a"))).message, /scope has ended/);
  });

  it("refuses bad arguments", () => {
    assert.throws(() => useCache(), /expected a function/);
    assert.throws(() => useCache(now, 5), /\{ ttl, capacity \}/);
    assert.throws(() => useCache(now, { max: 5 }), /received "max"/);
    assert.throws(() => useCache(now, { ttl: NaN }), /ttl must be/);
    assert.throws(() => useCache(now, { capacity: 0.5 }), /capacity must be/);
  });
});
