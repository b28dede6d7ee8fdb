import {
  createChannel,
  each,
  global,
  interval,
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

declare const emitter: {
  on(name: string | symbol, listener: (line: string) => void): unknown;
  removeListener(name: string | symbol, listener: () => void): unknown;
};
typeOf(once(emitter, Symbol())).gives<unknown[]>();
typeOf(once<[number]>(emitter, "open")).gives<[number]>();
typeOf(each(on<[string]>(emitter, "line"))).gives<Iterable<[string]>>();
/** As the sockets of the `ws` package are: an emitter with half of an `EventTarget`. */
declare const socket: {
  on(name: string, listener: () => void): unknown;
  removeListener(name: string, listener: () => void): unknown;
  addEventListener(type: "message", listener: () => void): void;
  removeEventListener(type: "message", listener: () => void): void;
  onmessage: ((event: { data: string }) => void) | null;
};
typeOf(once(socket, "message")).gives<{ data: string }>();
typeOf(each(on(socket, "message"))).gives<Iterable<{ data: string }>>();
typeOf(once(new MessageChannel().port1, "message")).gives<MessageEvent>();
// @ts-expect-error No overload matches
on({}, "line");
// @ts-expect-error not assignable
interval(1, { missed: "drop" });

typeOf(stream(async function* (signal) {
  yield signal.aborted;
  return "end" as const;
})).is<Stream<boolean, "end">>();
typeOf(each(stream(() => new ReadableStream<string>()))).gives<
  Iterable<string>
>();
typeOf(each(stream(() => Promise.resolve(new ReadableStream<string>())))).gives<
  Iterable<string>
>();
// @ts-expect-error No overload matches
stream(() => [1]);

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

// Passed as values.
typeOf([1, 2].map(interval)).is<Stream<void, never>[]>();
export const waiter: (target: EventTarget, name: string) => Operation<Event> =
  once;
typeOf(on.call(null, new EventTarget(), "ping")).is<Stream<Event, never>>();
