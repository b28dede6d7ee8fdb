import {
  createChannel,
  each,
  global,
  on,
  once,
  type Operation,
  run,
  type Stream,
  stream,
  type Subscription,
  toAsyncIterable,
  useScope,
} from "@espalier/core";
import { Db, typeOf } from "./fixtures.types.ts";

declare const rows: Stream<number, void, Db>;
declare const reading: Subscription<number, void, Db>;

typeOf(each(createChannel<number>())).gives<Iterable<number>>();
typeOf(each(rows)).gives<Iterable<number>, Db>();
typeOf(each(reading)).gives<Iterable<number>, Db>();
// @ts-expect-error Missing context: db
run(() => each(rows));
// @ts-expect-error Missing context: db
run(() => each(reading));
// @ts-expect-error Missing context: db
run(() => reading.next());
// @ts-expect-error not assignable
export const erased: Stream<number, void> = rows;

export function* convert() {
  const scope = yield* useScope(Db);
  typeOf(toAsyncIterable(scope, rows)).is<
    AsyncIterable<number, void, undefined>
  >();
}
// @ts-expect-error Missing context: db
toAsyncIterable(global, rows);
// @ts-expect-error Missing context: db
toAsyncIterable(global, reading);

typeOf(once(new AbortController().signal, "abort")).gives<Event>();
typeOf(each(on(new EventTarget(), "tick"))).gives<Iterable<Event>>();
typeOf(each(stream(new ReadableStream<string>()))).gives<Iterable<string>>();

export function* collect<T, R>(
  source: Stream<T, unknown, R>,
): Operation<T[], R> {
  const items: T[] = [];
  for (const item of yield* each(source)) {
    items.push(item);
    yield* each.next();
  }
  return items;
}
typeOf(collect(rows)).gives<number[], Db>();
