import assert from "node:assert/strict";
import { test } from "node:test";
import {
  all,
  createContext,
  createEffect,
  ensure,
  MissingContextError,
  provide,
  run,
  sleep,
  spawn,
} from "@espalier/core";
import { runTest } from "@espalier/core/testing";

const [Db, Pool] = ["db", "pool"].map((name) => createContext(name));
const [log, store] = ["log", "store"].map((name) => createEffect(name));
const logToDb = log.handle(Db.expect);

test("a factory whose effect is handled with its own context is a cycle, with its path", async () => {
  const routes = [
    log,
    () => all([log()]),
    function* () {
      yield* yield* spawn(log);
    },
    () => Pool.with(1, log),
    () => provide(Pool.expect, Pool.lazy(log)),
  ];
  for (const kind of ["from", "lazy"]) {
    for (const route of routes) {
      for (const body of [Db.expect, log]) {
        await assert.rejects(
          run(() => provide(body, Db[kind](route), logToDb)),
          /Cannot build context db: .*cycle db -> effect log -> db\./,
        );
      }
    }
  }
});

test("the cycle is found through other handlers and other factories", async () => {
  const under = (...bindings) =>
    run(() => provide(Db.expect, Db.from(log), bindings));
  await assert.rejects(
    under(log.handle(store), store.handle(Db.expect)),
    /db -> effect log -> effect store -> db/,
  );
  await assert.rejects(under(log.escape(Db.expect)), /db -> effect log -> db/);
  await assert.rejects(
    under(log.handle(Pool.expect), Pool.lazy(Db.expect)),
    /wait for each other: db -> pool -> db/,
  );
});

test("once the value is built, a handler reads it on behalf of the factory's own tasks and cleanup", async () => {
  const seen = [];
  await runTest(() =>
    provide(
      () => sleep(10),
      Db.from(function* () {
        yield* ensure(() => log("closing"));
        yield* spawn(function* () {
          yield* sleep(1);
          yield* log("heartbeat");
        });
        return "db";
      }),
      log.handle(function* (line) {
        seen.push(`${line} to ${yield* Db.expect()}`);
      }),
    )
  );
  assert.deepEqual(seen, ["heartbeat to db", "closing to db"]);
});

test("an outer value, a default, get, or a handler of the factory's own leaves no cycle", async () => {
  const inner = () => provide(Db.expect, Db.from(log), logToDb);
  assert.equal(await run(() => provide(inner, Db.of("outer"))), "outer");
  const under = (handler) =>
    run(() => provide(Db.expect, Db.from(log), log.handle(handler)));
  assert.equal(await under(createContext("db", "default").expect), "default");
  assert.equal(await under(Db.get), undefined);
  const quiet = Db.from(() => provide(log, log.handle(() => "quiet")));
  assert.equal(await run(() => provide(log, quiet, logToDb)), "quiet");
});

test("a context that really is missing is still called so", async () => {
  const programs = [
    () => provide(Db.expect, Db.from(log), log.handle(Pool.expect)),
    () =>
      provide(log, log.handle(() => provide(Db.expect, Db.from(Db.expect)))),
    () => provide(Db.expect, Db.from(() => provide(Db.expect, logToDb))),
  ];
  for (const program of programs) {
    await assert.rejects(run(program), MissingContextError);
  }
});
