import {
  any,
  type Cache,
  run,
  type Task,
  type TaskMap,
  useCache,
  useTaskMap,
} from "@espalier/core";
import {
  connect,
  count,
  type Database,
  Db,
  one,
  Theme,
  typeOf,
  type Url,
} from "./fixtures.types.ts";

typeOf(any([count(), connect()])).gives<number | Database, Db | Url>();
// @ts-expect-error Missing context: db
run(() => any([one(), count()]));

typeOf(useTaskMap(Db)).gives<TaskMap<Db>, Db>();
run(() => useTaskMap(Theme));
// @ts-expect-error Missing context: db
run(() => useTaskMap(Db));

declare const tasks: TaskMap<Db>;
typeOf(tasks.run("key", count, { ifRunning: "join" })).is<Task<number>>();
// @ts-expect-error Missing context: url
tasks.run("key", connect);
// @ts-expect-error not assignable
tasks.run("key", count, { ifRunning: "skip" });
export const narrower: TaskMap = tasks;
// @ts-expect-error not assignable
export const wider: TaskMap<Db | Url> = tasks;

typeOf(useCache((_id: string) => count())).gives<Cache<string, number>, Db>();
typeOf(useCache((id: number) => [id])).gives<Cache<number, number[]>>();
typeOf(useCache((id: number) => `${id}`)).gives<Cache<number, string>>();
typeOf(useCache((id: number) => Promise.resolve(id > 0))).gives<
  Cache<number, boolean>
>();
// @ts-expect-error Missing context: db
run(() => useCache(count));
// @ts-expect-error Missing context: db
run(() => useCache((id: number) => id > 0 ? count() : null));

declare const cache: Cache<string, number>;
typeOf(cache.get("a")).gives<number>();
// @ts-expect-error not assignable
cache.get(1);
