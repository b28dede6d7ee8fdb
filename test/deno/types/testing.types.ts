import { createEffect, type Task } from "@espalier/core";
import { bdd, explore, type Runner, runTest } from "@espalier/core/testing";
import { connect, count, database, Db, one, typeOf } from "./fixtures.types.ts";

typeOf(runTest(one)).is<Task<number>>();
// @ts-expect-error Missing context: db
runTest(count);

typeOf(explore(one)).is<Task<void>>();
// @ts-expect-error Missing context: db
explore(count);

const save = createEffect<(id: number) => void, "save">("save");
const roll = createEffect<() => number, "roll">("roll", Math.random);
explore(one, { halts: true, latency: true, failures: [save, roll] });
// @ts-expect-error handlers
explore(one, { failures: [Db] });
// @ts-expect-error Missing effect: save
explore(() => save(1), { failures: [save] });

typeOf(runTest(one, { seed: 1, latency: true })).is<Task<number>>();
typeOf(runTest(one, { seed: 1, haltAt: 2 })).is<Task<number | undefined>>();
typeOf(runTest(one, { failAt: { effect: "save", nth: 1 } }))
  .is<Task<number | undefined>>();
// @ts-expect-error Missing context: db
runTest(count, { seed: 1 });
// @ts-expect-error Missing context: db
runTest(count, { haltAt: 1 });

declare const runner: Runner;
const bare = bdd(runner);
bare.it("requires nothing", one);
// @ts-expect-error Missing context: db
bare.it("requires a database", count);
// @ts-expect-error Missing context: db
bare.beforeEach(count);
// @ts-expect-error Missing context: db
bare.afterEach(count);
// @ts-expect-error Missing context: db
bare.beforeAll(count);

const prepared = bare.beforeEach(() => Db.set(database));
prepared.it("has what a hook set", count);
// @ts-expect-error Missing context: url
prepared.it("has nothing more", connect);
// @ts-expect-error Missing context: db
prepared.beforeAll(count);
