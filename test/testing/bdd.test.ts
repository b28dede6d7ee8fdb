import assert from "node:assert/strict";
import * as runner from "node:test";
import {
  causes,
  createContext,
  ensure,
  now,
  resource,
  sleep,
  spawn,
  suspend,
  withResolvers,
} from "@espalier/core";
import { type Bdd, bdd, type BddOptions } from "@espalier/core/testing";

const { test } = runner;
const User = createContext<string, "user">("user");
const Server = createContext<string, "server">("server");

const useTraced = (trace: string[], name: string) =>
  resource<string>(function* (provide) {
    trace.push(`open ${name}`);
    try {
      yield* provide(name);
    } finally {
      yield* sleep(1);
      trace.push(`close ${name}`);
    }
  });

runner.describe("under node:test", () => {
  const trace: string[] = [];
  const suite = bdd(runner);

  suite.describe("a suite", () => {
    const { describe, it, beforeEach, afterAll } = suite
      .beforeAll(function* () {
        yield* Server.set(yield* useTraced(trace, "server"));
      })
      .beforeEach(function* () {
        yield* useTraced(trace, "session");
        yield* User.set(`ada@${yield* Server.expect()}`);
      });

    afterAll(function* () {
      trace.push(`done with ${yield* Server.expect()}`);
    });

    it("gives a test what its hooks set", function* () {
      trace.push(yield* User.expect());
      yield* User.set("changed");
    });

    it.skip("does not run a skipped test", function* () {
      trace.push("skipped");
    });

    describe("inside another", () => {
      beforeEach(function* () {
        yield* User.set(`${yield* User.expect()}!`);
      });

      it("runs outer hooks first", { timeout: 60_000 }, function* () {
        trace.push(yield* User.expect());
      });
    });
  });

  runner.describe("afterwards", () => {
    runner.it("everything has closed in order", () => {
      assert.deepEqual(trace, [
        "open server",
        "open session",
        "ada@server",
        "close session",
        "open session",
        "ada@server!",
        "close session",
        "done with server",
        "close server",
      ]);
    });
  });
});

type Step = (context?: unknown) => Promise<void>;

/** Declares a flat suite to a runner that only lists what it is given, so that failures can be looked at. */
function declare(fill: (suite: Bdd) => void, options?: BddOptions) {
  const before: Step[] = [];
  const after: Step[] = [];
  const tests: Step[] = [];
  const calls: string[] = [];
  const declaring = (kind: string, take: (body: () => never) => unknown) => {
    const noting = (as: string) => (name: string, body: () => never) => {
      calls.push(`${as} ${name}`);
      take(body);
    };
    return Object.assign(noting(kind), {
      skip: noting(`${kind}.skip`),
      only: noting(`${kind}.only`),
    });
  };
  fill(bdd({
    describe: declaring("describe", (body) => body()),
    it: declaring("it", (body) => tests.push(body)),
    beforeAll: (hook) => before.push(hook),
    afterAll: (hook) => after.push(hook),
  }, options));
  return { before, after, tests, calls };
}

test("a failing test closes its tasks, then runs afterEach, then closes its setup", async () => {
  const trace: string[] = [];
  const { tests } = declare(({ it, beforeEach, afterEach }) => {
    beforeEach(() => useTraced(trace, "setup"));
    afterEach(function* () {
      trace.push("first afterEach");
    });
    afterEach(function* () {
      trace.push("second afterEach");
      throw "in the hook";
    });
    it("fails", function* () {
      yield* useTraced(trace, "own");
      throw "in the test";
    });
  });
  await assert.rejects(tests[0](), (error) => {
    assert.deepEqual(causes(error), ["in the test", "in the hook"]);
    return true;
  });
  assert.deepEqual(trace, [
    "open setup",
    "open own",
    "close own",
    "second afterEach",
    "first afterEach",
    "close setup",
  ]);
});

test("a failing beforeEach fails the test without running it, and closes what came before", async () => {
  const trace: string[] = [];
  const { tests } = declare(({ it, beforeEach }) => {
    beforeEach(() => useTraced(trace, "setup"));
    beforeEach(function* () {
      throw new Error("no setup");
    });
    it("never runs", () => useTraced(trace, "test"));
  });
  await assert.rejects(tests[0](), /no setup/);
  assert.deepEqual(trace, ["open setup", "close setup"]);
});

test("a failing test spares its suite and the next test", async () => {
  const trace: string[] = [];
  const { before, tests, after } = declare(({ it, beforeAll }) => {
    beforeAll(() => useTraced(trace, "server"));
    it("fails", function* () {
      throw new Error("failed");
    });
    it("passes", () => useTraced(trace, "test"));
  });
  await before[0]();
  await assert.rejects(tests[0](), /failed/);
  await tests[1]();
  await after[0]();
  assert.deepEqual(trace, [
    "open server",
    "open test",
    "close test",
    "close server",
  ]);
});

test("a failing beforeAll closes what came before, and fails the suite's tests", async () => {
  const trace: string[] = [];
  const { before, tests, after } = declare(({ it, beforeAll }) => {
    beforeAll(() => useTraced(trace, "server"));
    beforeAll(function* () {
      throw new Error("no setup");
    });
    it("never runs", () => useTraced(trace, "test"));
  });
  await before[0]();
  await assert.rejects(before[1](), /no setup/);
  await assert.rejects(tests[0](), /no setup/);
  await after[0]();
  assert.deepEqual(trace, ["open server", "close server"]);
});

test("a crash of what beforeAll started fails the running test, later ones and the suite", async () => {
  const trigger = withResolvers<void>();
  const { before, tests, after } = declare(({ it, beforeAll }) => {
    beforeAll(() => spawn(() => trigger.operation));
    it("is running", function* () {
      trigger.reject(new Error("server died"));
      yield* suspend();
    });
    it("comes later", () => sleep(0));
  });
  await before[0]();
  for (const step of [...tests, ...after]) {
    await assert.rejects(step(), /server died/);
  }
});

test("an inner suite's beforeAll sees the outer one's, and an afterAll alone runs", async () => {
  const seen: string[] = [];
  const { before, after } = declare((suite) => {
    const { describe, beforeAll, afterAll } = suite.beforeAll(() =>
      Server.set("outer")
    );
    describe("with setup", () => {
      beforeAll(function* () {
        seen.push(yield* Server.expect());
      });
    });
    describe("without", () => {
      afterAll(function* () {
        seen.push(yield* Server.expect());
      });
    });
  });
  for (const step of [...before, ...after.reverse()]) await step();
  assert.deepEqual(seen, ["outer", "outer"]);
});

test("a test is halted when the runner aborts it", async () => {
  let closed = 0;
  const { tests } = declare(({ it }) =>
    it("hangs", function* () {
      yield* ensure(() => void closed++);
      yield* suspend();
    })
  );
  const controller = new AbortController();
  const running = tests[0](controller);
  controller.abort();
  await assert.rejects(running, { name: "HaltError" });
  await assert.rejects(tests[0](controller), { name: "HaltError" });
  assert.equal(closed, 2);
});

test("with the virtual clock, a test and its hooks share one, and deadlocks are found", async () => {
  const times: number[] = [];
  const { before, tests, after } = declare((suite) => {
    suite.beforeAll(() => sleep(0));
    suite.beforeEach(() => sleep(3_600_000));
    suite.it("sleeps", function* () {
      times.push(yield* now());
    });
    suite.it("hangs", suspend);
    suite.it("hangs as it closes", () => ensure(suspend));
  }, { clock: "virtual", deadlockAfter: 0 });
  await before[0]();
  await tests[0]();
  await assert.rejects(tests[1](), /deadlock/);
  await assert.rejects(tests[2](), /deadlock/);
  await tests[0]();
  await after[0]();
  assert.deepEqual(times, [3_600_000, 3_600_000]);
});

test("skip and only reach the runner's own", () => {
  const { calls } = declare(({ describe, it }) => {
    describe.skip("a", () => it.only("b", suspend));
    describe.only("c", () => it.skip("d", suspend));
  });
  assert.deepEqual(calls, [
    "describe.skip a",
    "it.only b",
    "describe.only c",
    "it.skip d",
  ]);
});

test("a body may require only what the hooks before it set", () => {
  declare((suite) => {
    // @ts-expect-error Missing context: user
    suite.it("has no hook", User.expect);
    const signedIn = suite.beforeEach(() => User.set("ada"));
    signedIn.it("has the hook", User.expect);
    // @ts-expect-error Missing context: server
    signedIn.it("needs another", Server.expect);
    // @ts-expect-error Missing context: user
    signedIn.beforeAll(User.expect);
    // @ts-expect-error It claims more than it holds
    const _claimed: Bdd<typeof User> = suite;

    let leaked!: Bdd<typeof Server>;
    suite.describe("inner", () => {
      leaked = suite.beforeEach(() => Server.set("inner"));
    });
    assert.throws(
      () => leaked.it("is outside", Server.expect),
      /another describe/,
    );
  });
});

test("misuse is named", () => {
  const bad = bdd as (...args: unknown[]) => Bdd;
  assert.throws(() => bad(), /its describe must be a function/);
  assert.throws(() => bad(runner, { clock: "fake" }), /"real" or "virtual"/);
  assert.throws(() => bad(runner, { seed: 1 }), /need clock: "virtual"/);
  const { describe, it } = runner;
  assert.throws(
    () => bdd({ describe, it }).beforeAll(suspend),
    /before and after/,
  );
  declare(({ describe, it, beforeEach }) => {
    assert.throws(() => it("a", (async () => {}) as never), /async function/);
    assert.throws(
      () => beforeEach(sleep(1) as never),
      /pass \(\) => operation/,
    );
    assert.throws(() => describe("b", function* () {}), /plain function/);
    assert.throws(() => describe("c", async () => {}), /plain function/);
  });
});
