import {
  type Binding,
  createContext,
  createEffect,
  type EffectFunction,
  type EffectFunctionWithDefault,
  type Operation,
  provide,
  run,
  sleep,
  spawn,
  type Task,
} from "@espalier/core";
import {
  ask,
  count,
  database,
  Db,
  fail,
  log,
  one,
  typeOf,
  Url,
} from "./fixtures.types.ts";

type Ask = typeof ask;
type Log = typeof log;
const question = () => ask("how many?");
const answer = ask.handle(() => 1);

typeOf(question).gives<number, Ask>();
typeOf(fail("")).gives<never, typeof fail>();
typeOf(provide(question, answer)).is<Operation<number>>();
// @ts-expect-error Missing effect: ask
run(question);
// @ts-expect-error Missing effect: ask
run(() => provide(question, log.handle(() => {})));
// @ts-expect-error not assignable
ask(1);
// @ts-expect-error Missing effect: ask
run(() => provide(question, createContext<number, "ask">("ask").of(1)));
// @ts-expect-error not assignable
provide(question, ask);

// A handler's arguments and result are checked.
ask.handle((text) => (typeOf(text).is<string>(), text.length));
ask.handle((text) => Promise.resolve(text.length));
ask.handle(function* (text) {
  yield* sleep(1);
  return text.length;
});
// @ts-expect-error not assignable
ask.handle((text) => text);
// @ts-expect-error not assignable
ask.handle((text) => Promise.resolve(text));
// @ts-expect-error not assignable
ask.handle(function* (text) {
  return text;
});
// @ts-expect-error not assignable
ask.handle((text: number) => text);
// @ts-expect-error not assignable
ask.handle(() => {});
// @ts-expect-error not assignable
fail.handle(() => {});
fail.handle((reason) => {
  throw new Error(reason);
});
typeOf(log.handle((message) => [""].push(message))).is<Binding<Log>>();

// Results that are literals, lists, promises and operations.
const pick = createEffect<() => "a" | "b", "pick">("pick");
pick.handle(() => "a");
pick.handle(function* () {
  return "b" as const;
});
// @ts-expect-error not assignable
pick.handle(() => "c");
const list = createEffect<() => string[], "list">("list");
typeOf(list.handle(() => [])).is<Binding<typeof list>>();
typeOf(list.handle(() => [""])).is<Binding<typeof list>>();
const load = createEffect<() => Promise<string>, "load">("load");
typeOf(load()).gives<string, typeof load>();
load.handle(() => "");
const start = createEffect<() => Operation<Task<number>>, "start">("start");
typeOf(start()).gives<Task<number>, typeof start>();
start.handle(() => spawn(one));
// @ts-expect-error not assignable
start.handle(() => run(one));

// A handler's requirements become provide's.
typeOf(provide(question, ask.handle(count))).gives<number, Db>();
typeOf(provide(question, ask.handle(count), Db.of(database))).gives<number>();
typeOf(provide(() => log(""), log.handle(ask))).gives<void, Ask>();
typeOf(provide(() => log(""), log.handle(ask), answer)).gives<void>();
// @ts-expect-error Missing context: db
run(() => provide(question, ask.handle(count)));
// @ts-expect-error Missing effect: log
run(() =>
  provide(
    one,
    Url.from(function* () {
      yield* log("");
      return "";
    }),
  )
);

// around, and a handler that performs its own effect, need one further out.
const doubled = ask.around(function* (next, text) {
  typeOf(text).is<string>();
  return 2 * (yield* next(text));
});
const forwarding = ask.handle((text) => ask(text));
const stack = [answer, doubled];
typeOf(provide(question, doubled)).gives<number, Ask>();
typeOf(provide(one, doubled)).gives<number, Ask>();
typeOf(provide(question, answer, doubled, doubled)).gives<number>();
typeOf(provide(question, stack)).gives<number>();
typeOf(provide(question, answer, [doubled])).gives<number>();
typeOf(provide(question, doubled, answer)).gives<number, Ask>();
typeOf(provide(question, [doubled, answer])).gives<number, Ask>();
typeOf(provide(question, forwarding)).gives<number, Ask>();
typeOf(provide(question, forwarding, forwarding)).gives<number, Ask>();
typeOf(provide(question, answer, forwarding)).gives<number>();
typeOf(provide(question, forwarding, answer)).gives<number, Ask>();
typeOf(provide(question, answer, ask.around(count))).gives<number, Db>();
run(() => provide(() => provide(question, doubled), answer));
ask.around((next, text) => text ? next(text) : 0);
// @ts-expect-error Missing effect: ask
run(() => provide(question, doubled));
// @ts-expect-error not assignable
ask.around((next) => next(1));
// @ts-expect-error not assignable
ask.around((_next, text) => text);

// An escape widens the result.
const risky = () => Date.now() ? one() : fail("");
typeOf(provide(risky, fail.escape((why) => why))).gives<number | string>();
typeOf(provide(risky, [fail.escape(() => Promise.resolve(null))])).gives<
  number | null
>();
typeOf(provide(risky, fail.escape(() => Url.expect()))).gives<
  number | string,
  Url
>();
// @ts-expect-error not assignable
export const narrow: Operation<number> = provide(risky, fail.escape(String));

// handlers()
export function* again() {
  return yield* provide(question, yield* ask.handlers());
}
typeOf(again).gives<number, Ask>();
typeOf(ask.handlers()).gives<Binding<Ask>[], Ask>();

// A default handler requires nothing, and neither does its effect.
const roll = createEffect("roll", (sides: number) => sides);
const warn = createEffect<(text: string) => void, "warn">(
  "warn",
  (text) => [""].push(text),
);
const wait = createEffect<() => void, "wait">("wait", () => sleep(1));
const fetched = createEffect<() => number>("fetched", () => Promise.resolve(1));
typeOf(roll(6)).gives<number>();
typeOf(warn("")).gives<void>();
typeOf(wait()).gives<void>();
typeOf(fetched()).gives<number>();
typeOf(createEffect("one", one)()).gives<number>();
typeOf(provide(() => roll(6), roll.around((next) => next(8)))).gives<number>();
typeOf(provide(() => roll(6), roll.handle((n) => roll(n)))).gives<number>();
// @ts-expect-error not assignable
createEffect<() => number, "n">("n", count);
// @ts-expect-error not assignable
createEffect<() => void, "n">("n", count);
// @ts-expect-error not assignable
createEffect("n", count);
// @ts-expect-error not assignable
createEffect<() => number, "n">("n", () => "");

// The short spelling is tracked by its signature.
const beep = createEffect<(times: number) => void>("beep");
run(() => provide(() => beep(1), beep.handle(() => {})));
// @ts-expect-error Missing effect:
run(() => beep(1));

// Annotations, as exports need them.
export const named: EffectFunction<() => void, "e"> = createEffect("e");
export const unnamed: EffectFunction<() => void> = createEffect("e");
export const defaulted: EffectFunctionWithDefault<(n: number) => number, "e"> =
  createEffect("e", (n: number) => n);
export const wrapping: Binding<never, Ask> = doubled;
export const escaping: Binding<typeof fail, never, string> = fail.escape(
  String,
);
typeOf(provide(question, wrapping)).gives<number, Ask>();
typeOf(provide(question, answer, wrapping)).gives<number>();
// @ts-expect-error not assignable
export const quiet: Binding<typeof fail> = fail.escape(String);

// A handler that may be absent is nothing for an around to wrap.
declare const flag: boolean;
typeOf(provide(question, answer, flag && doubled)).gives<number>();
// @ts-expect-error Missing effect: ask
run(() => provide(one, flag && answer, doubled));
typeOf(provide(one, flag && fail.escape(String))).gives<number | string>();

// An explicit void takes any handler that requires nothing.
typeOf(log.handle<void>(one)).is<Binding<Log>>();
// @ts-expect-error not assignable
log.handle<void>(count);
log.around<void>((next, message) => next(message));
// @ts-expect-error not assignable
log.around<void>(count);
fail.escape<void>(one);
// @ts-expect-error not assignable
fail.escape<void>(count);
