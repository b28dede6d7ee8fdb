// Each type here is either public or not exported at all. A library's declarations
// can import the first kind, and spell out the second.
import type { Effect, Needs, Operation, Yielded } from "../base/mod.ts";
import type { Subscription } from "../operations/mod.ts";
import type { Returning } from "../operations/call.ts";

/** An operation, and no built-in collection, whose iterators are iterable but need have no `throw`. */
type Runnable = {
  [Symbol.iterator]():
    | { next: unknown; [Symbol.iterator]?: never }
    | { throw: unknown };
};

/** What comes of a callback's result once it has been run or awaited. */
type Outcome<Returned> = 0 extends 1 & Returned ? Returned
  : Returned extends Runnable ? Yielded<Returned>
  : Returned extends PromiseLike<infer T> ? T
  : Returned;

/** What it takes to run a callback's result, if that is an operation. */
type OutcomeNeeds<Returned> = 0 extends 1 & Returned ? never
  : Returned extends Runnable ? Needs<Returned>
  : never;

/** As the bound of a type parameter, it lets a reducer return tuples and literals without a cast. */
type Reducer<T, Total> = (
  total: Total,
  item: T,
  index: number,
) => Total | PromiseLike<Total> | Operation<Total, unknown> & Runnable;

type WebReadable<T> = {
  getReader(): {
    read(): Promise<
      { done: false; value: T } | { done: true; value?: unknown }
    >;
  };
};

type HostSource = AsyncIterable<unknown> | WebReadable<unknown>;

type WebWritable<T> = {
  getWriter(): { write: (chunk: T) => Promise<void> };
};

type NodeWritable = {
  write(chunk: never, callback?: never): boolean;
  end(): unknown;
  on(event: never, listener: never): unknown;
};

/**
 * What `from` takes.
 *
 * @example
 * ```ts
 * import { from, type PipelineSource } from "@espalier/core/stream";
 *
 * const skipHeader = <S extends PipelineSource>(source: S) => from(source).drop(1);
 * ```
 */
export type PipelineSource =
  | Operation<Subscription<unknown, unknown, unknown>, unknown> & Runnable
  | Subscription<unknown, unknown, unknown>
  | object & { [Symbol.iterator](): IteratorObject<unknown, undefined> }
  | HostSource
  | ((signal: AbortSignal) => HostSource | PromiseLike<HostSource>);

/** What a callback may return for a source: the source, or a promise or an operation that gives it. */
type Inner =
  | PipelineSource
  | PromiseLike<PipelineSource>
  | Operation<PipelineSource, unknown> & Runnable;

/**
 * The type of the items of a source.
 *
 * @example
 * ```ts
 * import type { SourceItem } from "@espalier/core/stream";
 *
 * const chunk: SourceItem<ReadableStream<string>> = "text";
 * ```
 */
export type SourceItem<Source> = 0 extends 1 & Source ? Source
  : Source extends readonly (infer T)[] ? T
  : Source extends Subscription<infer T, unknown, unknown> ? T
  : Source extends AsyncIterable<infer T> ? T
  : Source extends Runnable ? SourceItem<Yielded<Source>>
  : Source extends Iterable<infer T> ? T
  : Source extends WebReadable<infer T> ? T
  : Source extends PromiseLike<infer Made> ? SourceItem<Made>
  : Source extends (signal: never) => infer Made ? SourceItem<Made>
  : never;

/**
 * The requirements of subscribing to a source and of reading it.
 *
 * @example
 * ```ts
 * import { createContext, type Stream } from "@espalier/core";
 * import type { SourceNeeds } from "@espalier/core/stream";
 *
 * const Port = createContext<number, "port">("port");
 * const needed: SourceNeeds<Stream<string, void, typeof Port>> = Port;
 * ```
 */
export type SourceNeeds<Source> = 0 extends 1 & Source ? never
  : Source extends Subscription<unknown, unknown, infer R> ? Exclude<R, Effect>
  : Source extends Runnable ? Needs<Source> | SourceNeeds<Yielded<Source>>
  : Source extends PromiseLike<infer Made> ? SourceNeeds<Made>
  : never;

/**
 * A stream of `T` with operators, which requires `R`. A pipeline is lazy, is
 * pulled by its consumer, and runs afresh for each subscriber.
 *
 * Callbacks are plain, async or generator functions. A promise or an operation
 * that a callback returns is awaited or run, as a boundary.
 *
 * @example
 * ```ts
 * import { from, type Pipeline } from "@espalier/core/stream";
 *
 * const lengths: Pipeline<number> = from(["a", "bc"]).map((word) => word.length);
 * ```
 */
export interface Pipeline<out T, out R = never>
  extends Operation<Subscription<T, void, R>, R> {
  /**
   * The result of `fn` for each item. At most `concurrency` items (1) are being
   * worked on or waiting to be taken. Unless `ordered` is false, the results keep
   * the order of the items.
   */
  map<Returned>(
    fn: (item: T, index: number) => Returning<Returned>,
    options?: { concurrency?: number; ordered?: boolean },
  ): Pipeline<Outcome<Returned>, R | OutcomeNeeds<Returned>>;

  /** The items that pass a type guard. */
  filter<Kept extends T>(
    fn: (item: T, index: number) => item is Kept,
  ): Pipeline<Kept, R>;
  /** The items for which `fn` gives a truthy value. */
  filter<Returned>(
    fn: (item: T, index: number) => Returning<Returned>,
  ): Pipeline<T, R | OutcomeNeeds<Returned>>;

  /** The running total after each item, starting from `initial`. */
  scan<
    Total,
    Fn extends Reducer<T, Total> = (
      total: Total,
      item: T,
      index: number,
    ) => Total,
  >(
    fn: Fn,
    initial: Total,
  ): Pipeline<Total, R | OutcomeNeeds<ReturnType<Fn>>>;

  /**
   * The items of the source that `fn` gives for each item. Up to `concurrency`
   * sources (1) are read at once. What a generator function opens stays open for as
   * long as the source that it returns.
   */
  flatMap<Source extends Inner>(
    fn: (item: T, index: number) => Source,
    options?: { concurrency?: number },
  ): Pipeline<SourceItem<Source>, R | SourceNeeds<Source>>;

  /** The items of the source that `fn` gives for the latest item. The old source has closed before `fn` is called again. */
  switchMap<Source extends Inner>(
    fn: (item: T, index: number) => Source,
  ): Pipeline<SourceItem<Source>, R | SourceNeeds<Source>>;

  /** Leaves out each item that equals the last item given, by `Object.is` unless `equals` says otherwise. */
  changes<Returned = boolean>(
    equals?: (previous: T, item: T) => Returning<Returned>,
  ): Pipeline<T, R | OutcomeNeeds<Returned>>;

  /**
   * The lines of chunks of text or bytes, without their LF, CRLF or CR. Bytes are
   * UTF-8, or UTF-16 after its byte-order mark, unless `encoding` says otherwise.
   * Bytes of another encoding are an error unless `fatal` is false, and so is a
   * line of more than `maxLength` characters (16,777,216).
   */
  lines<Q = never>(
    this: Pipeline<string | ArrayBuffer | ArrayBufferView, Q>,
    options?: { encoding?: string; fatal?: boolean; maxLength?: number },
  ): Pipeline<string, R>;

  /** Applies an operator of your own: the source that `fn` makes of this pipeline, for each subscriber. */
  through<Source extends Inner>(
    fn: (source: Pipeline<T, R>) => Source,
  ): Pipeline<SourceItem<Source>, SourceNeeds<Source>>;

  /** The first `count` items. The item after them is never asked for. */
  take(count: number): Pipeline<T, R>;

  /** The items before the first that fails a type guard. */
  takeWhile<Kept extends T>(
    fn: (item: T, index: number) => item is Kept,
  ): Pipeline<Kept, R>;
  /** The items before the first for which `fn` gives a falsy value. */
  takeWhile<Returned>(
    fn: (item: T, index: number) => Returning<Returned>,
  ): Pipeline<T, R | OutcomeNeeds<Returned>>;

  /** The items that come before `trigger` ends. It starts with the subscription, and is halted if the items end first. */
  takeUntil<Q = never>(
    trigger:
      | Operation<unknown, Q> & Runnable
      | PromiseLike<unknown>
      | (() => Operation<unknown, Q> & Runnable | PromiseLike<unknown>),
  ): Pipeline<T, R | Exclude<Q, Effect>>;

  /** All but the first `count` items. */
  drop(count: number): Pipeline<T, R>;

  /** The items after which none came for `duration` milliseconds, and the last item. */
  debounce(duration: number): Pipeline<T, R>;

  /** At most one item in `duration` milliseconds: the first at once, and then the latest that came meanwhile. */
  throttle(duration: number): Pipeline<T, R>;

  /** Arrays of items, each given when it has `size` items, `within` milliseconds after its first item, or at the end. None is empty. */
  batch(
    options:
      | { size: number; within?: number }
      | { size?: number; within: number },
  ): Pipeline<T[], R>;

  /** Reads up to `size` items ahead of the consumer. When the buffer is full it waits, unless `overflow` says what to drop. */
  buffer(
    size: number,
    options?: { overflow?: "wait" | "drop-oldest" | "drop-newest" },
  ): Pipeline<T, R>;

  /** Runs `fn` for each item, up to `concurrency` (1) at once. The first failure of `fn` halts the rest. */
  forEach<Returned>(
    fn: (item: T, index: number) => Returning<Returned>,
    options?: { concurrency?: number },
  ): Operation<void, R | OutcomeNeeds<Returned>>;

  /** Collects the items. */
  toArray(): Operation<T[], R>;

  /** The total after the last item, starting from `initial`. */
  reduce<
    Total,
    Fn extends Reducer<T, Total> = (
      total: Total,
      item: T,
      index: number,
    ) => Total,
  >(
    fn: Fn,
    initial: Total,
  ): Operation<Total, R | OutcomeNeeds<ReturnType<Fn>>>;

  /** The first item, or `undefined` if there is none. */
  first(): Operation<T | undefined, R>;

  /** The last item, or `undefined` if there is none. */
  last(): Operation<T | undefined, R>;

  /**
   * Writes the items to a web `WritableStream` or a Node `Writable`, as fast as
   * it takes them. Then it ends the destination, or aborts it after a failure or
   * a halt. With `close: false`, the default for standard output and standard
   * error, the destination stays open.
   */
  pipeTo(
    destination: WebWritable<T> | NodeWritable,
    options?: { close?: boolean },
  ): Operation<void, R>;
}
