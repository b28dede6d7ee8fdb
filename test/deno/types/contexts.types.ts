import {
  type Binding,
  type Context,
  type ContextWithDefault,
  createContext,
  type Operation,
  provide,
  run,
  scoped,
  shield,
  sleep,
  spawn,
  strip,
} from "@espalier/core";
import {
  connect,
  count,
  type Database,
  database,
  Db,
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
