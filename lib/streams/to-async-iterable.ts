import {
  HaltError,
  type Operation,
  primitive,
  refusal,
  type Satisfied,
  type Scope,
  type Task,
} from "../base/mod.ts";
import { shield, withResolvers } from "../operations/mod.ts";
import { type AnySource, checkSource, Cursor } from "./cursor.ts";
import type { Source } from "./types.ts";

/**
 * Offers a stream to `for await` and `ReadableStream.from`. Each iterator
 * subscribes at once, in a task of `scope`, and reads only on demand.
 *
 * The stream's errors go to the consumer, and `return()` waits for its teardown.
 * If the scope ends first, the consumer gets a `HaltError`, so that a stream
 * that was cut short is not taken for a whole one.
 *
 * @example
 * ```ts
 * import { createScope, interval, toAsyncIterable } from "@espalier/core";
 *
 * await using scope = createScope();
 * for await (const _ of toAsyncIterable(scope, interval(5))) {
 *   console.log("tick");
 *   break;
 * }
 * ```
 */
export function toAsyncIterable<T, TClose, R = never, Q = never, Held = never>(
  scope: Scope<Held>,
  source: Source<T, TClose, R, Q> & Satisfied<R | Q, Held>,
): AsyncIterable<T, TClose, undefined> {
  if (typeof scope?.run !== "function") {
    throw refusal(
      "make an async iterable",
      "expected a scope first, as from useScope()",
      scope,
    );
  }
  checkSource("make an async iterable", source);
  return { [Symbol.asyncIterator]: () => new Outlet<T, TClose>(scope, source) };
}

interface Request<T, TClose> {
  resolve(result: IteratorResult<T, TClose>): void;
  reject(error: unknown): void;
}

/** An async iterator whose calls of `next()` are answered, in order, by a task. */
class Outlet<T, TClose> implements AsyncIterableIterator<T, TClose, undefined> {
  readonly #requests: Request<T, TClose>[] = [];
  readonly #task: Task<void>;
  #wake: (() => void) | undefined;
  #over = false;
  /** The error that the next request gets, once it is over. */
  #failure: { error: unknown } | undefined;

  constructor(scope: Scope, source: AnySource<T, TClose>) {
    let started = false;
    this.#task = scope.run(() => {
      started = true;
      return primitive(() => this.#serve(source));
    });
    // A scope that has closed starts nothing, and says so through the task.
    if (!started) this.#task.catch((error) => started || this.#end({ error }));
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<T, TClose>> {
    return new Promise((resolve, reject) => {
      this.#requests.push({ resolve, reject });
      if (this.#over) this.#dismiss();
      else this.#wake?.();
    });
  }

  async return(
    value?: TClose | PromiseLike<TClose>,
  ): Promise<IteratorResult<T, TClose>> {
    this.#failure = undefined;
    this.#end(undefined);
    await this.#task.halt();
    return { done: true, value: await value as TClose };
  }

  *#serve(source: AnySource<T, TClose>): Generator<unknown, void> {
    const requests = this.#requests;
    const cursor = new Cursor<T, TClose>();
    let failure: { error: unknown } | undefined;
    try {
      try {
        yield* cursor.open(source);
        for (let done = false; !done;) {
          if (requests.length === 0) yield* this.#demand();
          const result = (yield* cursor.read())!;
          requests.shift()!.resolve(result);
          done = Boolean(result.done);
        }
      } catch (error) {
        failure = { error };
        if (requests.length === 0) yield* this.#demand();
      }
      this.#end(failure);
      failure = undefined;
    } finally {
      this.#end({ error: new HaltError() });
      // What no consumer came to hear is reported by the halt.
      if (failure) cursor.scope.fail(failure.error);
      yield* shield(cursor.scope.close());
    }
  }

  #demand(): Operation<void> {
    const { operation, resolve } = withResolvers<void>("demand");
    this.#wake = resolve;
    return operation;
  }

  /** Only the first call counts. */
  #end(failure: { error: unknown } | undefined): void {
    if (this.#over) return;
    this.#over = true;
    this.#failure = failure;
    this.#dismiss();
  }

  #dismiss(): void {
    for (const request of this.#requests.splice(0)) {
      if (this.#failure) request.reject(this.#failure.error);
      else request.resolve({ done: true, value: undefined as TClose });
      this.#failure = undefined;
    }
  }
}
