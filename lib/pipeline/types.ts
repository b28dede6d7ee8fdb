// A helper type that can be left unresolved in generic code is not exported from
// this file, so that a library's declarations spell it out instead of importing it.
import type { Effect, Needs, Operation, Yielded } from "../base/mod.ts";
import type { Subscription } from "../operations/mod.ts";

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

/** What `from` takes. */
export type Input =
  | Operation<Subscription<unknown, unknown, unknown>, unknown> & Runnable
  | Subscription<unknown, unknown, unknown>
  | object & { [Symbol.iterator](): IteratorObject<unknown, undefined> }
  | HostSource
  | ((signal: AbortSignal) => HostSource | PromiseLike<HostSource>);

/** What a callback may return for a source: the source, or a promise or an operation that gives it. */
type Inner = Input | PromiseLike<Input> | Operation<Input, unknown> & Runnable;

/** The items of a source. */
export type ItemOf<Source> = 0 extends 1 & Source ? Source
  : Source extends readonly (infer T)[] ? T
  : Source extends Subscription<infer T, unknown, unknown> ? T
  : Source extends AsyncIterable<infer T> ? T
  : Source extends Runnable ? ItemOf<Yielded<Source>>
  : Source extends Iterable<infer T> ? T
  : Source extends WebReadable<infer T> ? T
  : Source extends PromiseLike<infer Made> ? ItemOf<Made>
  : Source extends (signal: never) => infer Made ? ItemOf<Made>
  : never;

/** What it takes to subscribe to a source and to read it. */
export type NeedsOf<Source> = 0 extends 1 & Source ? never
  : Source extends Subscription<unknown, unknown, infer R> ? Exclude<R, Effect>
  : Source extends Runnable ? Needs<Source> | NeedsOf<Yielded<Source>>
  : Source extends PromiseLike<infer Made> ? NeedsOf<Made>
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
    fn: (item: T, index: number) => Returned,
    options?: { concurrency?: number; ordered?: boolean },
  ): Pipeline<Outcome<Returned>, R | OutcomeNeeds<Returned>>;

  /** The items that pass a type guard. */
  filter<Kept extends T>(
    fn: (item: T, index: number) => item is Kept,
  ): Pipeline<Kept, R>;
  /** The items for which `fn` gives a truthy value. */
  filter<Returned>(
    fn: (item: T, index: number) => Returned,
  ): Pipeline<T, R | OutcomeNeeds<Returned>>;

  /** The running total after each item, starting from `initial`. */
  scan<Total, Q = never>(
    fn: (
      total: Total,
      item: T,
      index: number,
    ) =>
      | NoInfer<Total>
      | PromiseLike<NoInfer<Total>>
      | Operation<NoInfer<Total>, Q> & Runnable,
    initial: Total,
  ): Pipeline<Total, R | Exclude<Q, Effect>>;

  /**
   * The items of the source that `fn` gives for each item. Up to `concurrency`
   * sources (1) are read at once. What a generator function opens stays open for as
   * long as the source that it returns.
   */
  flatMap<Source extends Inner>(
    fn: (item: T, index: number) => Source,
    options?: { concurrency?: number },
  ): Pipeline<ItemOf<Source>, R | NeedsOf<Source>>;

  /** The items of the source that `fn` gives for the latest item. The old source has closed before `fn` is called again. */
  switchMap<Source extends Inner>(
    fn: (item: T, index: number) => Source,
  ): Pipeline<ItemOf<Source>, R | NeedsOf<Source>>;

  /** Leaves out each item that equals the last item given, by `Object.is` unless `equals` says otherwise. */
  changes<Returned = boolean>(
    equals?: (previous: T, item: T) => Returned,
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
  ): Pipeline<ItemOf<Source>, NeedsOf<Source>>;

  /** The first `count` items. The item after them is never asked for. */
  take(count: number): Pipeline<T, R>;

  /** The items before the first that fails a type guard. */
  takeWhile<Kept extends T>(
    fn: (item: T, index: number) => item is Kept,
  ): Pipeline<Kept, R>;
  /** The items before the first for which `fn` gives a falsy value. */
  takeWhile<Returned>(
    fn: (item: T, index: number) => Returned,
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
    fn: (item: T, index: number) => Returned,
    options?: { concurrency?: number },
  ): Operation<void, R | OutcomeNeeds<Returned>>;

  /** Collects the items. */
  toArray(): Operation<T[], R>;

  /** The total after the last item, starting from `initial`. */
  reduce<Total, Q = never>(
    fn: (
      total: Total,
      item: T,
      index: number,
    ) =>
      | NoInfer<Total>
      | PromiseLike<NoInfer<Total>>
      | Operation<NoInfer<Total>, Q> & Runnable,
    initial: Total,
  ): Operation<Total, R | Exclude<Q, Effect>>;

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
