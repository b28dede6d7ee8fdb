import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "node:util";
import {
  all,
  call,
  createContext,
  createRateLimiter,
  ensure,
  map,
  recover,
  resource,
  retry,
  run,
  sleep,
  spawn,
  suspend,
  timeout,
  until,
} from "@espalier/core";
import { formatError } from "@espalier/core/inspect";
import { failure, tick } from "../support.ts";

const LIBRARY = /lib[\\/](kernel|operations|flow|base)[\\/]/;

test("a rejection is shown with the operations that waited and the tasks that it ended", async () => {
  const original = Object.assign(new Error("bad query"), { code: "E42" });
  const { stack } = original;
  function* loadProfile() {
    yield* call(() => Promise.reject(original));
  }
  function* handleRequest() {
    yield* loadProfile();
  }
  function* acceptRequests() {
    yield* spawn(handleRequest);
    yield* suspend();
  }
  const error = await failure(run(function* shop() {
    yield* spawn(acceptRequests);
    yield* suspend();
  }));
  const text = formatError(error);
  assert.match(
    text,
    /bad query[^]*E42[^]*while waiting\n.*loadProfile.*\n.*handleRequest.*\n {2}in task handleRequest\n {2}in task acceptRequests\n {2}in task shop$/,
  );
  assert.doesNotMatch(text, LIBRARY);
  assert.equal(error, original);
  assert.deepEqual([error.stack, Object.keys(error)], [stack, ["code"]]);
});

test("whoever woke the task is not shown as waiting", async () => {
  const job = run(function* failing() {
    yield* tick();
    throw new Error("failed");
  });
  job.catch(() => {});
  await failure(job);
  const bystander = () =>
    run(function* joiner() {
      yield* job;
    });
  const text = formatError(await failure(bystander()));
  assert.match(text, /in task failing[^]*joiner/);
  assert.doesNotMatch(text, /bystander/);
});

test("several failures are counted, first to last, and every printer shows the first", async () => {
  const error = await failure(run(function* saving() {
    for (const n of [4, 3, 2, 1]) {
      yield* ensure(() => {
        throw new Error(`cleanup ${n}`);
      });
    }
    throw new Error(["disk", "full"].join(" "));
  }));
  assert.deepEqual(formatError(error).match(/^Failure.*\n.*/gm), [
    "Failure 1 of 5:\nError: disk full",
    ...[1, 2, 3, 4].map((n) => `Failure ${n + 1} of 5:\nError: cleanup ${n}`),
  ]);
  assert.equal(error.cause.message, "disk full");
  assert.match(inspect(error), /disk full/);
});

test("any thrown value can be described", () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  assert.equal(formatError(undefined), "Uncaught undefined");
  assert.equal(formatError("gone"), "Uncaught gone");
  assert.match(formatError({ status: 404 }), /^Uncaught .*status: 404/);
  assert.match(formatError(proxy), /^Uncaught /);
});

test("a task's name cannot break a line", async () => {
  const body = {
    *["a\nb"]() {
      yield* until(Promise.reject(new Error("failed")));
    },
  }["a\nb"];
  assert.match(formatError(await failure(run(body))), /in task a\\u000ab$/);
});

const limiter = createRateLimiter({ limit: 5, per: 1 });
const expiring = () => timeout(0, suspend);
const ways = {
  "a timeout in all": () => all([expiring()]),
  "a timeout in map": () => map([1], expiring, { concurrency: 1 }),
  "a timeout in a limiter": () =>
    retry(() => limiter.run(expiring), { attempts: 2 }),
  "a missing context in all": () => all([createContext("db").expect()]),
  "a resource without a value": () => resource(() => sleep(0)),
  "a yield without its star": () =>
    call(function* () {
      yield* tick();
      yield sleep(1);
    }),
  "a join of a halted task": function* () {
    const task = yield* spawn(suspend);
    yield* spawn(() => task.halt());
    yield* task;
  },
};
for (const [name, way] of Object.entries(ways)) {
  test(`the error for ${name} has its caller in the stack`, async () => {
    const error = await failure(run(function* theCaller() {
      yield* way();
    }));
    assert.match(error.stack, /theCaller/);
  });
}

test("a shared rejection is shown with its latest route", async () => {
  const cached = Promise.reject(new Error("cached"));
  await failure(run(function* requestOne() {
    yield* until(cached);
  }));
  const text = formatError(
    await failure(run(function* requestTwo() {
      yield* until(cached);
    })),
  );
  assert.deepEqual(text.match(/in task \w+/g), ["in task requestTwo"]);
});

/** The user's functions that `formatError` shows as waiting. */
const waitersOf = (error) =>
  [...formatError(error).matchAll(/^ {4}at (?:\w+\.)?(\w+) /gm)]
    .map(([, name]) => name);

test("a rejection is shown with its callers through many boundaries", async () => {
  const original = new Error("deep");
  function* innermost() {
    yield* until(Promise.reject(original));
  }
  const nest = (depth) =>
    depth === 0 ? innermost() : timeout(60_000, () => nest(depth - 1));
  const error = await failure(run(function* outermost() {
    yield* nest(30);
  }));
  assert.deepEqual(waitersOf(error), ["innermost", "outermost"]);
});

const passers = {
  "recover, of another class": (body) => recover(body, RangeError, () => {}),
  "recover, whose handler throws it": (body) =>
    recover(body, Error, (error) => {
      throw error;
    }),
  "recover, whose result is thrown": function* (body) {
    throw yield* recover(body, Error, (error) => error);
  },
  "retry, out of attempts": (body) => retry(body, { attempts: 2 }),
};
for (const [name, pass] of Object.entries(passers)) {
  test(`an error that passes through ${name} is shown with the callers`, async () => {
    // Made here, so that its own stack names none of them.
    const original = new Error("early");
    function* caller() {
      yield* pass(function* () {
        throw original;
      });
    }
    const error = await failure(run(function* outermost() {
      yield* call(caller);
    }));
    assert.deepEqual(waitersOf(error), ["caller", "outermost"]);
  });
}

test("an error that was caught, and is thrown again in another scope, is shown with both", async () => {
  const original = new Error("twice");
  function* catcher() {
    try {
      yield* until(Promise.reject(original));
    } catch (error) {
      return error;
    }
  }
  function* thrower(error) {
    yield* call(() => {
      throw error;
    });
  }
  const error = await failure(run(function* () {
    yield* thrower(yield* catcher());
  }));
  assert.deepEqual(waitersOf(error), ["catcher", "thrower"]);
});
