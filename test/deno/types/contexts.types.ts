import {
  type Binding,
  type Context,
  type ContextWithDefault,
  createContext,
  type Operation,
  provide,
  resource,
  run,
  scoped,
  shield,
  sleep,
  spawn,
  strip,
  type Task,
} from "@espalier/core";
import {
  connect,
  count,
  type Database,
  database,
  Db,
  log,
  one,
  Port,
  Theme,
  typeOf,
  Url,
  User,
} from "./fixtures.types.ts";

typeOf(Db.expect()).gives<Database, Db>();
typeOf(Db.get()).gives<Database | undefined>();
typeOf(Db.current()).is<Database | undefined>();
typeOf(Db.delete()).gives<boolean>();
typeOf(Db.set(database)).gives<Database>();
// @ts-expect-error not assignable
Port.set("80");
// @ts-expect-error not assignable
Port.of("80");
// @ts-expect-error not assignable
Port.from(() => Url.expect());
// @ts-expect-error not assignable
Port.lazy(() => Url.expect());

// A default requires nothing.
typeOf(Theme.expect()).gives<string>();
typeOf(Theme.get()).gives<string>();
typeOf(Theme.current()).is<string>();
typeOf(provide(() => Theme.expect(), Theme.of("dark"))).gives<string>();
typeOf(provide(one, Theme.from(() => Theme.expect()))).gives<number>();
// @ts-expect-error Missing context: url
run(() => provide(() => Url.expect(), Theme.of("dark")));

// Annotations, as exports need them.
export const named: Context<number, "n"> = createContext("n");
export const unnamed: Context<number> = createContext("n");
export const defaulted: ContextWithDefault<number> = createContext("n", 1);
export const forgotten: Context<number> = createContext("n", 1);
// @ts-expect-error not assignable
export const misnamed: Context<number, "n"> = createContext("m");
// @ts-expect-error ContextWithDefault
export const invented: ContextWithDefault<number, "port"> = Port;
// @ts-expect-error not assignable
export const widened: Context<number | string, "port"> = Port;
// @ts-expect-error not assignable
export const renamed: Url = User;
export const plain: Binding<Db, Url> = Db.of(database);
export const plugin: Binding<Db, Url>[] = [Db.from(connect)];
// @ts-expect-error not assignable
export const hiding: Binding<Db> = Db.from(connect);
// @ts-expect-error not assignable
export const boasting: Binding<Db | Url> = Db.of(database);

// The short spelling is tracked by the type of its value.
const Host = createContext<string>("host");
const Origin = createContext<string>("origin");
const Size = createContext<number>("size");
const origin = Origin.from(() => Host.expect());
run(() => provide(() => Host.expect(), Host.of("")));
run(() => provide(() => Origin.expect(), origin, Host.of("")));
run(() => provide(() => Origin.expect(), Host.of(""), origin));
const both = [Host.of(""), origin];
run(() => provide(() => Origin.expect(), both));
// @ts-expect-error ["Missing context:", Context<string, string>]
run(() => provide(() => Host.expect(), Size.of(1)));
// @ts-expect-error Missing context:
run(() => provide(() => Origin.expect(), origin));
// @ts-expect-error Missing context: url
run(() => provide(() => Url.expect(), Host.of("")));
// @ts-expect-error Missing context: port
run(() =>
  provide(
    one,
    Host.from(() =>
      scoped(function* () {
        return `${yield* Port.expect()}`;
      })
    ),
    Origin.of(""),
  )
);

// with
typeOf(Db.with(database, count)).gives<number, never>();
typeOf(Url.with("", count)).gives<number, Db>();
// @ts-expect-error Missing context: db
run(() => Url.with("", count));

// Bindings come in any order, and their own needs count.
typeOf(provide(count)).gives<number, Db>();
typeOf(provide(count, Db.of(database))).is<Operation<number>>();
typeOf(provide(count, Db.from(connect))).gives<number, Url>();
typeOf(provide(count, Db.lazy(connect()))).gives<number, Url>();
typeOf(provide(count, Db.from(connect), Url.of(""))).gives<number>();
typeOf(provide(count, Url.of(""), Db.lazy(connect))).gives<number>();
// @ts-expect-error Missing context: url
run(() => provide(count, Db.from(connect)));
// @ts-expect-error Missing context: url
run(() => provide(count, Db.lazy(connect), User.of("")));
// @ts-expect-error Missing context: db
run(() => provide(count, Url.of("")));
// @ts-expect-error No overload
provide(count, Db);
// @ts-expect-error No overload
provide(count(), Db.of(database));
// @ts-expect-error "db"
export const annotated: Operation<number> = provide(count, Url.of(""));

// Plugins: inline, declared, constant and spread.
const storage = [Db.from(connect), [Port.of(1)]];
const fixed = [Db.from(connect), [Url.of("")]] as const;
typeOf(provide(count, [[Db.from(connect)], [[Url.of("")]]])).gives<number>();
typeOf(provide(count, storage)).gives<number, Url>();
typeOf(provide(count, ...storage)).gives<number, Url>();
typeOf(provide(count, ...storage, Url.of(""))).gives<number>();
typeOf(provide(count, User.of(""), ...storage)).gives<number, Url>();
typeOf(provide(count, fixed)).gives<number>();
typeOf(provide(count, [])).gives<number, Db>();
// @ts-expect-error Missing context: url
run(() => provide(count, [storage, User.of("")]));

// A binding that is overridden is never built, so it requires nothing.
typeOf(provide(count, Db.from(connect), Db.of(database))).gives<number>();
typeOf(provide(count, storage, Db.of(database))).gives<number>();
typeOf(provide(count, ...storage, Db.of(database))).gives<number>();
typeOf(provide(count, Db.of(database), storage)).gives<number, Url>();

// A factory that expects its own context needs an outer one.
const logged = Db.from(() => Db.expect());
typeOf(provide(count, logged)).gives<number, Db>();
typeOf(provide(count, Db.of(database), logged)).gives<number, Db>();
typeOf(provide(count, logged, Db.of(database))).gives<number>();
run(() => provide(() => provide(count, logged), Db.of(database)));

// A choice of bindings provides only what every choice does.
declare const testing: boolean;
typeOf(provide(count, testing ? Db.of(database) : Db.from(connect))).gives<
  number,
  Url
>();
typeOf(provide(count, testing ? Db.of(database) : Url.of(""))).gives<
  number,
  Db
>();

typeOf(provide(count, testing ? [Db.of(database)] : [])).gives<number, Db>();

// A provider provides what it sets in its own scope.
const setDb = () => Db.set(database);
typeOf(provide(count, setDb)).gives<number>();
typeOf(provide(count, function* () {
  yield* sleep(1);
  yield* Db.set(yield* connect());
})).gives<number, Url>();
typeOf(provide(count, function* () {
  yield* setDb();
})).gives<number>();
// @ts-expect-error Missing context: db
run(() => provide(count, () => Url.set("")));
// @ts-expect-error Missing context: db
run(() => provide(count, () => Db.with(database, setDb)));
// @ts-expect-error Missing context: db
run(() => provide(count, () => scoped(setDb)));
// @ts-expect-error Missing context: db
run(() => provide(count, () => spawn(setDb)));
// @ts-expect-error Missing context: db
run(() => provide(count, () => strip(setDb)));
// @ts-expect-error Missing context: db
run(() => provide(count, () => provide(setDb, Url.of(""))));
// @ts-expect-error Missing context: db
run(() => provide(count, () => provide(one, setDb)));

// The mark that set leaves is no requirement.
run(setDb);
export const direct: Operation<Database> = Db.set(database);
export const shielded: Operation<Database> = shield(setDb);
export const layered: Operation<Database> = Url.with("", setDb);
export function* setting(): Operation<void> {
  yield* setDb();
}
// @ts-expect-error Missing context: db
run(() => provide(count, setting));

// A factory may be plain or async.
typeOf(Db.from(() => database)).is<Binding<Db>>();
typeOf(Db.lazy(() => Promise.resolve(database))).is<Binding<Db>>();
typeOf(Url.from(() => "")).is<Binding<Url>>();
// @ts-expect-error not assignable
Port.from(() => "80");
// @ts-expect-error not assignable
Port.lazy(() => Promise.resolve("80"));
// @ts-expect-error No overload
Port.from(Promise.resolve(80));
typeOf(Db.from(() => testing ? connect() : database)).is<Binding<Db, Url>>();
// @ts-expect-error Missing context: url
run(() => provide(count, Db.lazy(() => testing ? connect() : database)));
const Mode = createContext<"on" | "off", "mode">("mode");
Mode.from(() => "on");
Mode.from(function* () {
  return "on";
});
Mode.lazy(() => resource((provide) => provide("on")));
typeOf(Db.from(() =>
  resource(function* (provide) {
    yield* provide(yield* connect());
  })
)).is<Binding<Db, Url>>();
Db.from(() => ({ query: (sql) => sql.length }));
// deno-lint-ignore require-await
Db.from(async () => ({ query: (sql) => sql.length }));
const Pair = createContext<["on" | "off", number], "pair">("pair");
Pair.from(() => ["on", 1]);
Pair.from(() => resource((provide) => provide(["on", 1])));
Pair.from(function* () {
  return ["on", 1];
});
// @ts-expect-error not assignable
Pair.from(() => resource((provide) => provide(undefined)));
// deno-lint-ignore no-explicit-any
const Untyped = createContext<any, "untyped">("untyped");
typeOf(Untyped.from(count)).is<Binding<typeof Untyped, Db>>();
typeOf(Untyped.from(() => "")).is<Binding<typeof Untyped>>();
Db.from(function* () {
  return { query: (sql) => sql.length };
});
typeOf(Db.from(() => JSON.parse(""))).is<Binding<Db>>();
typeOf(Db.from<Url>(connect)).is<Binding<Db, Url>>();
// @ts-expect-error "url"
Db.from<never>(connect);
// @ts-expect-error not assignable
Mode.from(() => "dim");
const Anything = createContext<unknown, "anything">("anything");
typeOf(Anything.from(() => [1])).is<Binding<typeof Anything>>();
typeOf(Anything.from(count)).is<Binding<typeof Anything, Db>>();
// @ts-expect-error No overload
Anything.from<void>(count);
// A task that a factory returns is joined, so it cannot be the value.
const Job = createContext<Task<number>, "job">("job");
Job.from(() => spawn(one));
// @ts-expect-error not assignable
Job.from(() => run(one));

typeOf(Db.lazy(connect, { rebuild: true })).is<Binding<Db, Url>>();
typeOf(Db.lazy(() => database, { rebuild: testing })).is<Binding<Db>>();
// @ts-expect-error not assignable
Db.lazy(connect, { rebuild: "yes" });
// @ts-expect-error Expected 1 arguments
Db.from(connect, { rebuild: true });

// A binding that may be absent provides nothing, and still requires.
const real = Db.of(database);
const perhaps = testing && real;
typeOf(provide(count, real, perhaps, null, undefined)).gives<number>();
typeOf(provide(count, [real, [perhaps]])).gives<number>();
// @ts-expect-error Missing context: db
run(() => provide(count, perhaps));
// @ts-expect-error Missing context: db
run(() => provide(count, testing ? real : undefined));
// @ts-expect-error Missing context: db
run(() => provide(count, testing && [real]));
typeOf(provide(count, real, testing && Db.from(connect))).gives<number, Url>();
typeOf(provide(count, Db.from(connect), perhaps)).gives<number, Url>();
typeOf(provide(count, Db.from(connect), testing && Url.of(""))).gives<
  number,
  Url
>();
// @ts-expect-error Missing context:
run(() => provide(one, origin, testing && Host.of("")));
const exact = [real, testing && Url.of("")] as const;
const loose = [perhaps, Url.of("")];
typeOf(provide(count, exact)).gives<number>();
// @ts-expect-error Missing context: db
run(() => provide(count, loose));
// @ts-expect-error Missing context: db
run(() => provide(count, ...loose));
// @ts-expect-error No overload
provide(count, true);

// With type arguments, bindings may require only what those declare.
typeOf(provide<number>(one, real, [perhaps])).gives<number>();
typeOf(provide<number, Url>(one, Db.from(connect))).gives<number, Url>();
// @ts-expect-error "url"
provide<number>(one, Db.from(connect));
// @ts-expect-error "db"
provide<number, Url>(one, [[log.handle(count)]]);

// An annotation that leaves a requirement out is told what to write.
export function* declaring(): Operation<number, Db | Url> {
  return (yield* count()) + (yield* Url.expect()).length;
}
export function* undeclared(): Operation<void> {
  // @ts-expect-error Missing context: db. Declare it after the result type, as in Operation<T, typeof Db>
  yield* count();
  // @ts-expect-error Missing effect: log. Declare it after the result type, as in Operation<T, typeof log>
  yield* log("");
  // @ts-expect-error Missing context. Declare it after the result type, as in Operation<T, typeof theContext>
  yield* Host.expect();
  // @ts-expect-error Missing context: a-b. Declare it after the result type, as in Operation<T, typeof theContext>
  yield* createContext<string, "a-b">("a-b").expect();
}
export function* halfDeclared(): Operation<number, Url> {
  // @ts-expect-error Missing context: db. Declare it
  return yield* count();
}
void resource<number, Db>(function* (provide) {
  yield* provide(yield* count());
});
// @ts-expect-error Missing context: db. Declare it after the result type, as in Operation<T, typeof Db>
resource<number>(function* (provide) {
  yield* provide(yield* count());
});

// `from` and `lazy` can stand for each other, and be passed as values.
declare const timing: "from" | "lazy";
declare const openers: (() => Operation<Database>)[];
typeOf(provide(count, Db[timing](connect))).gives<number, Url>();
export const lazily = openers.map(Db.lazy);
