import {
  createRateLimiter,
  createSemaphore,
  map,
  provide,
  recover,
  retry,
  run,
  type Scope,
  timeout,
  useSupervisor,
  withSignal,
} from "@espalier/core";
import {
  count,
  database,
  Db,
  log,
  one,
  typeOf,
  Url,
} from "./fixtures.types.ts";

const { signal } = new AbortController();
const semaphore = createSemaphore(1);
const limiter = createRateLimiter({ limit: 1, per: 1 });
const setDb = () => Db.set(database);

typeOf(timeout(1, one)).gives<number>();
typeOf(timeout(1, count)).gives<number, Db>();
// @ts-expect-error Missing context: db
run(() => timeout(1, count));
// @ts-expect-error Missing context: db
run(() => provide(count, () => timeout(1, setDb)));

typeOf(withSignal(signal, count)).gives<number, Db>();
// @ts-expect-error Missing context: db
run(() => withSignal(signal, count));

typeOf(retry(count, { attempts: 2 })).gives<number, Db>();
// @ts-expect-error Missing context: db
run(() => retry(count, { attempts: 2 }));

typeOf(recover(count, TypeError, (error) => error.message)).gives<
  number | string,
  Db
>();
typeOf(recover(one, Error, () => Url.expect())).gives<number | string, Url>();
// @ts-expect-error Missing context: db
run(() => recover(count, Error, () => 0));
// @ts-expect-error Missing effect: log
run(() => recover(one, Error, (error) => log(error.message)));

typeOf(map(["a"], count, { concurrency: 1 })).gives<number[], Db>();
// @ts-expect-error Missing effect: log
run(() => map(["a"], (item) => log(item), { concurrency: 1 }));

typeOf(semaphore.run(count)).gives<number, Db>();
// @ts-expect-error Missing context: db
run(() => semaphore.run(count));

typeOf(limiter.run(count)).gives<number, Db>();
// @ts-expect-error Missing context: db
run(() => limiter.run(count));

typeOf(useSupervisor(() => {})).gives<Scope>();
typeOf(useSupervisor(() => {}, Db)).gives<Scope<Db>, Db>();
// @ts-expect-error Missing effect: log
run(() => useSupervisor((error) => log(String(error))));
run(function* () {
  // @ts-expect-error Missing context: db
  (yield* useSupervisor(() => {})).run(count);
});
