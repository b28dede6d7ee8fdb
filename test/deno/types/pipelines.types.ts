import {
  createPipe,
  createQueue,
  createSignal,
  each,
  interval,
  type Operation,
  provide,
  run,
  sleep,
  type Stream,
  type Subscription,
} from "@espalier/core";
import {
  combineLatest,
  concat,
  createState,
  from,
  fromIterable,
  merge,
  type Pipeline,
  produce,
  zip,
} from "@espalier/core/stream";
import {
  connect,
  count,
  database,
  Db,
  Port,
  typeOf,
  Url,
  User,
} from "./fixtures.types.ts";

declare const rows: Stream<number, void, Db>;
declare const reading: Subscription<string, void, Url>;
declare const numbers: Pipeline<number>;
declare const mixed: Pipeline<string | number | null>;
declare function naturals(): Generator<number, void>;
declare function words(): AsyncGenerator<string>;

// Sources
typeOf(from([1, 2])).is<Pipeline<number>>();
typeOf(from(new Map([["a", 1]]))).is<Pipeline<[string, number]>>();
typeOf(from(new Set(["a"]).values())).is<Pipeline<string>>();
typeOf(from(rows)).is<Pipeline<number, Db>>();
typeOf(from(reading)).is<Pipeline<string, Url>>();
typeOf(from(createQueue<number>())).is<Pipeline<number>>();
typeOf(from(createPipe<number>(1))).is<Pipeline<number>>();
typeOf(from(createSignal<number>())).is<Pipeline<number>>();
typeOf(from(words())).is<Pipeline<string>>();
typeOf(from((_signal) => words())).is<Pipeline<string>>();
typeOf(from(new ReadableStream<string>())).is<Pipeline<string>>();
typeOf(fromIterable(naturals())).is<Pipeline<number>>();
// @ts-expect-error not assignable
from(naturals());
// @ts-expect-error not assignable
from("text");
// @ts-expect-error not assignable
from(sleep(1));
// @ts-expect-error Missing context: db
run(() => from(rows).toArray());
// @ts-expect-error Missing context: url
run(() => from(reading).first());

const produced = produce(function* (emit: (n: number) => Operation<void>) {
  yield* emit(yield* count());
  // @ts-expect-error not assignable
  yield* emit("one");
});
typeOf(produced).is<Pipeline<number, Db>>();
export const declared: Pipeline<number, Db> = produce(function* (emit) {
  yield* emit(yield* count());
});
// @ts-expect-error not assignable
export const erased: Pipeline<number> = produced;

// A pipeline is a stream.
export const asStream: Stream<number, void, Db> = produced;
typeOf(each(produced)).gives<Iterable<number>, Db>();
// @ts-expect-error Missing context: db
run(() => each(produced));

// Callbacks
typeOf(numbers.map((n) => [n])).is<Pipeline<number[]>>();
typeOf(numbers.map(String)).is<Pipeline<string>>();
typeOf(numbers.map((n) => Promise.resolve(`${n}`))).is<Pipeline<string>>();
typeOf(numbers.map(count, { concurrency: 2 })).is<Pipeline<number, Db>>();
typeOf(numbers.map((n) => n > 0 ? count() : null)).is<
  Pipeline<number | null, Db>
>();
// @ts-expect-error not assignable
numbers.map((word: string) => word);
// @ts-expect-error Missing context: db
run(() => numbers.map(count).last());

typeOf(mixed.filter((x) => typeof x === "string")).is<Pipeline<string>>();
typeOf(mixed.takeWhile((x) => x !== null)).is<Pipeline<string | number>>();
typeOf(mixed.filter(count)).is<Pipeline<string | number | null, Db>>();
// @ts-expect-error possibly 'null'
mixed.filter((x) => x !== "").map((x) => x.toString());
// @ts-expect-error Missing context: db
run(() => mixed.filter(count).last());
// @ts-expect-error Missing context: db
run(() => mixed.takeWhile(count).last());
// @ts-expect-error Missing context: db
run(() => mixed.changes(count).last());

typeOf(numbers.scan((total, n) => total + n, 0)).is<Pipeline<number>>();
typeOf(numbers.reduce((all, n) => [...all, n], [] as number[])).gives<
  number[]
>();
typeOf(numbers.reduce((text, n) => Promise.resolve(text + n), "")).gives<
  string
>();
typeOf(numbers.reduce(([a, b], n) => [a + n, b], [0, ""] as [number, string]))
  .gives<[number, string]>();
typeOf(numbers.reduce((seen, n) => seen.add(n), new Set<number>())).gives<
  Set<number>
>();
typeOf(numbers.reduce<string>((text, n) => text + n, "")).gives<string>();
declare const idle: { status: "idle" | "busy" };
typeOf(numbers.scan((last) => ({ ...last, status: "busy" }), idle)).is<
  Pipeline<typeof idle>
>();
// @ts-expect-error not assignable
numbers.scan((last) => ({ ...last, status: "lost" }), idle);
typeOf(numbers.reduce(function* (total) {
  return total + (yield* count());
}, 0)).gives<number, Db>();
// @ts-expect-error not assignable
numbers.reduce((total, n) => `${total}${n}`, 0);
// @ts-expect-error Missing context: db
run(() => numbers.scan(count, 0).last());

typeOf(numbers.flatMap((n) => [`${n}`])).is<Pipeline<string>>();
typeOf(numbers.flatMap(words)).is<Pipeline<string>>();
typeOf(numbers.flatMap((n) => Promise.resolve([n]))).is<Pipeline<number>>();
typeOf(numbers.switchMap(() => rows)).is<Pipeline<number, Db>>();
typeOf(numbers.switchMap(function* () {
  yield* connect();
  return produced;
})).is<Pipeline<number, Db | Url>>();
typeOf(produced.through((it) => it.map(String))).is<Pipeline<string, Db>>();
// @ts-expect-error not assignable
numbers.flatMap((n) => n);
// @ts-expect-error not assignable
numbers.switchMap(count);
// @ts-expect-error Missing context: db
run(() => numbers.flatMap(() => rows).last());
// @ts-expect-error Missing context: db
run(() => produced.through((it) => it).last());

typeOf(numbers.takeUntil(count)).is<Pipeline<number, Db>>();
// @ts-expect-error Missing context: db
run(() => numbers.takeUntil(count()).last());
// @ts-expect-error not assignable
numbers.takeUntil(100);

typeOf(from([new Uint8Array()]).lines()).is<Pipeline<string>>();
typeOf(from(reading).lines()).is<Pipeline<string, Url>>();
// @ts-expect-error not assignable
numbers.lines();

typeOf(numbers.batch({ within: 5 })).is<Pipeline<number[]>>();
// @ts-expect-error not assignable
numbers.batch({});
// @ts-expect-error not assignable
numbers.buffer(1, { overflow: "drop" });

// Joining
typeOf(merge(rows, reading)).is<Pipeline<number | string, Db | Url>>();
typeOf(concat([true], rows)).is<Pipeline<boolean | number, Db>>();
typeOf(zip(rows, ["a"])).is<Pipeline<[number, string], Db>>();
typeOf(combineLatest(reading, interval(1))).is<Pipeline<[string, void], Url>>();
// @ts-expect-error Missing context: url
run(() => provide(() => zip(rows, reading).last(), Db.of(database)));
// @ts-expect-error no element at index '2'
zip(rows, rows).map((pair) => pair[2]);

// Results
typeOf(numbers.forEach(count)).gives<void, Db>();
typeOf(produced.first()).gives<number | undefined, Db>();
typeOf(produced.pipeTo(new WritableStream<number>())).gives<void, Db>();
// @ts-expect-error Missing context: db
run(() => numbers.forEach(count));
// @ts-expect-error not assignable
numbers.pipeTo(new WritableStream<string>());

// State
const state = createState(0);
typeOf(state.get()).is<number>();
typeOf(merge(state, ["a"])).is<Pipeline<number | string>>();
// @ts-expect-error not assignable
state.set("one");

// Twenty stages
const long = from(reading)
  .lines()
  .drop(1)
  .map((line) => line === "" ? null : { line })
  .filter((row) => row !== null)
  .map(function* ({ line }) {
    return { line, user: yield* User.expect() };
  }, { concurrency: 8 })
  .changes((a, b) => a.line === b.line)
  .buffer(10)
  .flatMap(({ line }) => line.split(","))
  .map((field) => Promise.resolve(field.length))
  .scan((total, n) => total + n, 0)
  .debounce(5)
  .switchMap((n) => zip([n], rows))
  .throttle(5)
  .takeWhile(([a, b]) => a < b)
  .takeUntil(Port.expect())
  .through((pairs) => merge(pairs, [undefined]))
  .filter((pair) => pair !== undefined)
  .take(100)
  .batch({ size: 10 })
  .map((pairs) => pairs[0]);
typeOf(long).is<Pipeline<[number, number], Url | User | Db | Port>>();
const held = [Url.of(""), Db.of(database), Port.of(1)] as const;
run(() => provide(() => long.last(), ...held, User.of("")));
// @ts-expect-error Missing context: user
run(() => provide(() => long.last(), ...held));

// Generic operators
export function enrich<T, U, R, Q>(
  source: Stream<T, unknown, R>,
  fn: (item: T) => Operation<U, Q>,
): Pipeline<U[], R | Q> {
  return from(source).map(fn, { concurrency: 2 }).batch({ size: 2 });
}
export function forgetful<T, R>(source: Pipeline<T, R>): Pipeline<T> {
  // @ts-expect-error not assignable
  return source.take(1);
}
export function twice<T, R>(source: Pipeline<T, R>): Pipeline<T, R> {
  return concat(source, source).flatMap((item) => [item]);
}
