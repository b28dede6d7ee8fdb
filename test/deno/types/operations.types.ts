import {
  acquire,
  action,
  all,
  type Api,
  call,
  createScope,
  ensure,
  global,
  main,
  type Operation,
  type Provide,
  race,
  resource,
  retry,
  run,
  type Scope,
  scoped,
  shield,
  sleep,
  spawn,
  strip,
  suspend,
  type Task,
  unchecked,
  until,
  useScope,
} from "@espalier/core";
import * as compat from "@espalier/core/compat";
import {
  count,
  Db,
  log,
  one,
  Port,
  Theme,
  typeOf,
  Url,
  User,
} from "./fixtures.types.ts";

// Entry points refuse what is incomplete.
typeOf(run(one)).is<Task<number>>();
// @ts-expect-error Missing context: db
run(count);
// @ts-expect-error Missing effect: log
run(() => log("hello"));
main(function* (args) {
  typeOf(args).is<string[]>();
  yield* one();
});
// @ts-expect-error Missing context: db
main(function* () {
  yield* count();
});
// @ts-expect-error Write yield* and not yield
run(function* () {
  yield sleep(1);
});
// @ts-expect-error Promise<number>
run(() => Promise.resolve(1));

// Every missing requirement is named, however many there are.
function* greedy() {
  yield* all([count(), Url.expect(), User.expect(), Port.expect(), log("")]);
}
// @ts-expect-error Missing context: db
run(greedy);
// @ts-expect-error Missing context: user
run(greedy);
// @ts-expect-error Missing context: port
run(greedy);
// @ts-expect-error Missing effect: log
run(greedy);

// An annotation declares requirements and cannot erase them.
export const wider: () => Operation<number, Db | Url> = count;
// @ts-expect-error "db"
export const erased: () => Operation<number> = count;

typeOf(spawn(one)).gives<Task<number>>();
typeOf(spawn(count)).gives<Task<number>, Db>();
typeOf(spawn<void>(() => sleep(1))).gives<Task<void>>();
// @ts-expect-error Missing context: db
run(() => spawn(count));
// @ts-expect-error "db"
spawn<number>(count);

typeOf(scoped(one)).gives<number>();
typeOf(scoped(count)).gives<number, Db>();
// @ts-expect-error Missing context: db
run(() => scoped(count));

typeOf(shield(one)).gives<number>();
typeOf(shield(count())).gives<number, Db>();
// @ts-expect-error Missing context: db
run(() => shield(count));

typeOf(strip(count)).gives<number, Db>();
typeOf(strip(Url.set(""))).is<Operation<string>>();
// @ts-expect-error Missing context: db
run(() => strip(count()));

typeOf(unchecked(count)).is<Operation<number>>();
typeOf(unchecked(count())).is<Operation<number>>();
// @ts-expect-error Promise<number>
unchecked(Promise.resolve(1));

typeOf(all([])).gives<[]>();
typeOf(all([count(), Url.expect()])).gives<[number, string], Db | Url>();
typeOf(all([1, 2].map(count))).gives<number[], Db>();
typeOf(all([run(one), sleep(1)])).gives<[number, void]>();
// @ts-expect-error Missing context: db
run(() => all([one(), count()]));
// @ts-expect-error not assignable
all([one]);

typeOf(race([count(), Url.expect()])).gives<number | string, Db | Url>();
typeOf(race([one(), run(one)])).gives<number>();
// @ts-expect-error Missing context: db
run(() => race([one(), count()]));

const useCount = () =>
  resource(function* (provide: Provide<number>) {
    yield* provide(yield* count());
  });
typeOf(useCount).gives<number, Db>();
typeOf(resource<number>((provide) => provide(1))).gives<number>();
export const useAnnotated = (): Operation<number, Db> =>
  resource(function* (provide) {
    yield* provide(yield* count());
  });
// @ts-expect-error Missing context: db
run(useCount);

typeOf(ensure(() => {})).gives<void>();
typeOf(ensure(() => Promise.resolve([1]))).gives<void>();
typeOf(ensure(() => [1].splice(0))).gives<void>();
typeOf(ensure(count)).gives<void, Db>();
// @ts-expect-error Missing context: db
run(() => ensure(count));

typeOf(acquire(() => "", (text) => typeOf(text).is<string>())).gives<string>();
typeOf(acquire(() => Promise.resolve([1]), () => {})).gives<number[]>();
typeOf(acquire(count, (n) => log(n.toFixed()))).gives<
  number,
  Db | typeof log
>();
// @ts-expect-error Missing context: db
run(() => acquire(count, () => {}));
// @ts-expect-error Missing context: db
run(() => acquire(one, count));

// call takes anything, and built-in iterables are values.
typeOf(call(count)).gives<number, Db>();
typeOf(call(count())).gives<number, Db>();
typeOf(call(run(one))).gives<number>();
typeOf(call(Promise.resolve(1))).gives<number>();
typeOf(call(() => Promise.resolve("a"))).gives<string>();
typeOf(call((a: number, b: number) => a + b, 1, 2)).gives<number>();
typeOf(call(log, "hello")).gives<void, typeof log>();
typeOf(call(() => String(1))).gives<string>();
typeOf(call(() => [1])).gives<number[]>();
typeOf(call(() => [Db])).gives<Db[]>();
typeOf(call(() => new Map([[1, 1]]))).gives<Map<number, number>>();
typeOf(call(() => new Set<never>())).gives<Set<never>>();
typeOf(call(() => new Uint8Array())).gives<Uint8Array<ArrayBuffer>>();
typeOf(call(() => new Headers())).gives<Headers>();
typeOf(call(() => new URLSearchParams())).gives<URLSearchParams>();
typeOf(call(() => [1].values())).gives<ArrayIterator<number>>();
typeOf(call(() => Date.now() ? count() : "")).gives<number | "", Db>();
typeOf(call(() => ({
  *[Symbol.iterator]() {
    return yield* count();
  },
}))).gives<number, Db>();
typeOf(call(() => {
  throw new Error();
})).gives<never>();
typeOf(call<number>(one)).gives<number>();
typeOf(call<number>(() => 1)).gives<number>();
typeOf(call<number>(() => Promise.resolve(1))).gives<number>();
// @ts-expect-error Missing context: db
run(() => call(count));
// @ts-expect-error Missing context: db
run(() => call(count()));
// @ts-expect-error Missing context: db
run(() => call(() => Date.now() ? count() : 1));
// @ts-expect-error Missing effect: log
run(() => call(log, "hello"));
// @ts-expect-error No overload
call((a: number) => a, "1");
// @ts-expect-error No overload
call([1]);

// What a function of unknown type returns cannot blind the check of the rest.
// @ts-expect-error Missing context: db
run(function* () {
  yield* call(() => JSON.parse(""));
  yield* ensure(() => JSON.parse(""));
  yield* count();
});

typeOf(until(Promise.resolve(1))).is<Operation<number>>();
typeOf(action<number>((resolve) => resolve(1))).is<Operation<number>>();
run(suspend);

// A scope knows what it holds.
export function* serve() {
  const scope = yield* useScope(Db, log, Theme);
  typeOf(scope.run(count)).is<Task<number>>();
  typeOf(scope.spawn(() => log(""))).gives<Task<void>>();
  // @ts-expect-error Missing context: url
  scope.run(() => Url.expect());
  // @ts-expect-error Missing context: url
  scope.spawn(() => Url.expect());
  const [child] = createScope(scope);
  child.run(count);
  // @ts-expect-error Missing context: url
  child.run(() => Url.expect());
  const fewer: Scope<Db> = scope;
  const none: Scope = fewer;
  // @ts-expect-error not assignable
  const more: Scope<Db | Url> = fewer;
  typeOf(scope.get(Url)).is<string | undefined>();
  typeOf(scope.expect(Port)).is<number>();
  typeOf(scope.bind((n: number) => String(n))).is<(n: number) => string>();
  // @ts-expect-error not assignable
  scope.set(Port, "80");
  return [none, more].length;
}
typeOf(serve).gives<number, Db | typeof log>();
typeOf(useScope()).gives<Scope>();
// @ts-expect-error Missing context: db
run(() => useScope(Db));
// @ts-expect-error Missing context: db
global.run(count);
// @ts-expect-error Missing context: db
createScope().run(count);
// @ts-expect-error "db"
export const boastful: Scope<Db> = global;
// @ts-expect-error Expected 1 arguments
createScope<Db>();
// @ts-expect-error not assignable
export const boastfulChild: Scope<Db> = createScope();

// keep requires of its caller, whatever the scope holds.
export function* keeping(held: Scope<Db>) {
  const scope = yield* useScope();
  typeOf(scope.keep(one)).gives<number>();
  typeOf(scope.keep(useCount)).gives<number, Db>();
  typeOf(held.keep(useCount)).gives<number, Db>();
  typeOf(scope.keep<number, Db>(useCount)).gives<number, Db>();
  typeOf(scope.keep(() => Url.set(""))).is<Operation<string>>();
  // @ts-expect-error Missing context: db
  run(() => held.keep(useCount));
  // @ts-expect-error Missing context: db
  run(() => retry(() => scope.keep(useCount), { attempts: 2 }));
  // @ts-expect-error "db"
  scope.keep<number>(useCount);
  // @ts-expect-error not assignable
  scope.keep(useCount());
  // @ts-expect-error Promise<number>
  scope.keep(() => Promise.resolve(1));
}

// An explicit type argument takes what requires nothing, and drops no requirement.
const open = () => "connection";
const cart = { [Symbol.iterator]: () => [{ id: 1 }].values() };
typeOf(acquire<string>(open, () => {})).gives<string>();
void acquire<string>(open, one);
void acquire<string>(open, () => run(one));
void acquire<string>(open, () => Promise.resolve(1));
void acquire<string>(open, (text) => text || null);
void acquire<string>(open, (text) => [text].push(text) > 0);
void acquire<string>(open, (): object => cart);
void acquire<string>(open, () => cart);
void acquire<string>(open, () => [Db]);
void acquire<string>(open, () => open);
void acquire<string>(open, function* () {
  yield* Url.set("");
});
// @ts-expect-error not assignable
acquire<string>(open, count);
// @ts-expect-error not assignable
acquire<string>(open, () => log("closed"));
// @ts-expect-error not assignable
acquire<string>(open, (text) => text ? count() : undefined);
void acquire<void>(one, () => {});
// @ts-expect-error not assignable
acquire<void>(count, () => {});
typeOf(ensure<void>(one)).gives<void>();
// @ts-expect-error not assignable
ensure<void>(count);
typeOf(call<void>(one)).gives<void>();
typeOf(call<void, [number]>((n) => n, 1)).gives<void>();
// @ts-expect-error No overload
call<void>(count);
typeOf(call<unknown>(one)).gives<unknown>();
typeOf(call<unknown>((): unknown => 1)).gives<unknown>();
typeOf(call<unknown>(() => [1])).gives<unknown>();
typeOf(call<unknown, Db>(count)).gives<unknown, Db>();
// @ts-expect-error Missing type argument: the requirements
run(() => call<unknown>(count));
// @ts-expect-error Missing type argument: the requirements
run(() => call<unknown>(() => Db.expect()));
// @ts-expect-error No overload
call<void>(() => Db.expect());

// A literal result is widened, and one of unknown type is taken as it is.
typeOf(call(() => 0)).gives<number>();
typeOf(acquire(() => new Set(), () => {})).gives<Set<unknown>>();
typeOf(acquire(() => false, (): unknown => 1)).gives<boolean>();

// The members of an API keep their requirements.
declare const api: Api<{
  count: typeof count;
  counted: Operation<number, Db>;
  names(): string[];
  title: string;
}>;
typeOf(api.operations.names()).gives<string[]>();
typeOf(api.operations.title).gives<string>();
typeOf(api.operations.counted).gives<number, Db>();
// @ts-expect-error Missing context: db
run(() => api.operations.count());

// The call of /compat runs an operation too, so it keeps the requirements.
typeOf(compat.call(one)).gives<number>();
typeOf(compat.call(() => "")).gives<string>();
typeOf(compat.call(() => [1])).gives<number[]>();
typeOf(compat.call(count)).gives<number, Db>();
// @ts-expect-error Missing context: db
run(() => compat.call(count));
// @ts-expect-error Missing context: db
run(() => compat.call(() => Db.expect()));
typeOf(compat.call<void>(one)).gives<void>();
// @ts-expect-error No overload
compat.call<void>(count);
