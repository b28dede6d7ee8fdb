import {
  createRateLimiter,
  createSemaphore,
  map,
  type Operation,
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

// An explicit void takes any callback that requires nothing.
typeOf(useSupervisor<void, [Db]>(one, Db)).gives<Scope<Db>, Db>();
// @ts-expect-error not assignable
useSupervisor<void, [Db]>(count, Db);
typeOf(recover<number, Error, void>(one, Error, one)).gives<number | void>();
// @ts-expect-error not assignable
recover<number, Error, void>(one, Error, count);

// A handler's result is followed, even if the operation's own has that very type.
declare function anything(): Operation<unknown>;
typeOf(recover(anything, Error, count)).gives<unknown, Db>();
declare function planned(): Operation<Operation<number, Db>>;
typeOf(recover(planned, Error, (): Operation<number, Db> => count())).gives<
  Operation<number, Db> | number,
  Db
>();
