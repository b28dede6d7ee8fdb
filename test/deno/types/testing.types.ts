import type { Task } from "@espalier/core";
import { bdd, explore, type Runner, runTest } from "@espalier/core/testing";
import { connect, count, database, Db, one, typeOf } from "./fixtures.types.ts";

typeOf(runTest(one)).is<Task<number>>();
// @ts-expect-error Missing context: db
runTest(count);

typeOf(explore(one)).is<Task<void>>();
// @ts-expect-error Missing context: db
explore(count);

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
