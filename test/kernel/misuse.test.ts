import assert from "node:assert/strict";
import { test } from "node:test";
import {
  acquire,
  action,
  all,
  call,
  createContext,
  createScope,
  ensure,
  global,
  lift,
  race,
  resource,
  run,
  scoped,
  shield,
  sleep,
  spawn,
  suspend,
  until,
} from "@espalier/core";
import { failure } from "../support.ts";

function* work() {}
const asyncWork = async () =>
  await assert.fail("an async function was started");

const refused = [
  [() => spawn(asyncWork), /async function.*function\*.*call\(\)/],
  [() => scoped(asyncWork), /async function/],
  [() => resource(asyncWork), /async function/],
  [() => shield(asyncWork), /async function/],
  [() => action(asyncWork), /async.*call\(\)/],
  [() => spawn(async function* () {}), /async function/],
  [() => spawn(work()), /pass \(\) => operation/],
  [() => ensure(work()), /pass \(\) => operation/],
  [() => spawn(42), /expected a function, received 42/],
  [() => acquire(work), /expected a function, received undefined/],
  [() => lift(null), /received null/],
  [
    () => spawn(work, { priority: "urgent" }),
    /priority must be.*received "urgent"/,
  ],
  [() => spawn(work, { priority: NaN }), /received NaN/],
  [() => spawn(work, "high"), /\{ priority \}, received "high"/],
  [() => sleep(NaN), /milliseconds, received NaN/],
  [() => sleep("5"), /received "5"/],
  [() => sleep(), /received undefined/],
  [() => until(work), /takes a promise, received a function/],
  [() => call([1]), /received \[object Array\]/],
  [() => all(work()), /array of operations, received an operation/],
  [() => all([work]), /call a generator function/],
  [() => race([Promise.resolve()]), /until\(\).*received a promise/],
  [() => race([]), /never end.*suspend\(\)/],
  [() => createContext(Symbol("name")), /name must be a string/],
  [() => createScope({}), /expected a scope/],
  [() => global.get("name"), /createContext\(\)/],
  [() => global.bind(1), /expected a function/],
  [() => [...sleep(1)], /outside a task.*run\(\)/],
];
for (const [attempt, message] of refused) {
  test(`${attempt} is refused at the call`, () =>
    assert.throws(attempt, message));
}

const used = work();
const failing = [
  [asyncWork, /async function/],
  [undefined, /expected a function/],
  [() => Promise.resolve(), /until\(\)/],
  [() => [1, 2], /expected an operation/],
  [() => {}, /received undefined/],
  [function* () {
    yield sleep(1);
  }, /yield\*.*received an operation/],
  [function* () {
    yield Promise.resolve();
  }, /yield\*.*received a promise/],
  [function* () {
    yield;
  }, /yield\*/],
  [() => ensure(async function* () {}), /async generator.*function\*/],
  [() => resource(work), /yield\* provide\(value\)/],
  [() => all([used, used]), /already used.*call its function again/],
  [() => used, /already used/],
  [() => call(used), /already used/],
];
for (const [body, message] of failing) {
  test(`running ${String(body).replace(/\s+/g, " ")} fails the task, and says why`, async () => {
    assert.match((await failure(run(body))).message, message);
  });
}

test("a bare yield is thrown where it stands, and leaves nothing running", async () => {
  const log = [];
  await failure(run(function* () {
    yield* resource(function* (provide) {
      yield* ensure(() => log.push("closed"));
      yield* provide(1);
    });
    try {
      yield suspend();
    } finally {
      log.push("finally");
    }
  }));
  assert.deepEqual(log, ["finally", "closed"]);
});
