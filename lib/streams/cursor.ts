import { readyBacklog } from "../operations/backlog.ts";
import {
  type AnyOperation,
  checkOperation,
  isOperation,
  iterate,
  refusal,
  type Run,
} from "../base/mod.ts";
import { mayGoOn, openSideScope, type SideScopeRef } from "../kernel/mod.ts";
import { ensure, type Subscription } from "../operations/mod.ts";
import type { Source } from "./types.ts";

export type AnySource<T, TClose> = Source<T, TClose, unknown, unknown>;

/** A subscription that no scope owns has its cleanup under this key, for whoever loops over it. */
export const RELEASE: unique symbol = /* @__PURE__ */ Symbol.for(
  "@espalier/core.release",
);

export function checkSource(action: string, source: unknown): void {
  if (isOperation(source)) return;
  const suspect = Object(source);
  if (Symbol.asyncIterator in suspect) {
    throw refusal(action, "wrap an async iterable in stream()", source);
  }
  if (typeof suspect.next !== "function") {
    throw refusal(action, "expected a stream or a subscription", source);
  }
}

/**
 * One pass over a source, in a scope of its own. Whatever fails in that scope is
 * thrown by `open` or `read`, which close it before they throw or report the end.
 */
export class Cursor<T, TClose> {
  readonly scope: SideScopeRef = openSideScope();
  subscription: Subscription<T, TClose, unknown> | undefined = undefined;
  /** What `subscription.next()` returned last. */
  latest: AnyOperation<IteratorResult<T, TClose>> | undefined = undefined;
  /** Set by `poll`: gives what `subscription.next()` returned, if that has not been run yet. */
  unread: (() => AnyOperation<IteratorResult<T, TClose>>) | undefined =
    undefined;

  *open(source: AnySource<T, TClose>): Generator<unknown, void> {
    try {
      this.subscription = yield* this.scope.visit(
        subscribeTo<T, TClose>,
        source,
      );
    } catch (error) {
      yield* this.fail(error);
    }
  }

  /** The next item, if the subscription is a queue that can give one without a wait. */
  poll(): IteratorResult<T, TClose> | undefined {
    const { latest } = this;
    const backlog = readyBacklog(latest);
    if (backlog === undefined || this.scope.ended || !mayGoOn()) return;
    // A subscription may wrap a queue, and give something else this time.
    try {
      const next = this.subscription!.next();
      if (next === latest) {
        return backlog.takeNow() as IteratorResult<T, TClose>;
      }
      this.unread = replay(next);
    } catch (error) {
      this.unread = replayFailure(error);
    }
  }

  /** Gives `undefined` if the scope was closed from outside. */
  read(): Read<T, TClose> {
    return new Read(this);
  }

  *fail(error: unknown): Generator<unknown, undefined> {
    this.scope.fail(error);
    yield* this.scope.close();
  }

  /** Deals with a read that gave anything but an item. */
  *finish(
    result: IteratorResult<T, TClose> | undefined,
  ): Generator<unknown, IteratorResult<T, TClose> | undefined> {
    const { scope } = this;
    if (!scope.ended && Object(result) !== result) {
      return yield* this.fail(refusal(
        "read a subscription",
        "next() must end with { done, value }",
        result,
      ));
    }
    // What a failed producer had queued comes before its error.
    while (!result && scope.hasFailed()) {
      const backlog = readyBacklog(this.latest);
      if (!backlog) break;
      result = backlog.takeNow() as IteratorResult<T, TClose> | undefined;
    }
    if (!result || result.done) yield* scope.close();
    return result;
  }
}

function replay<T>(value: T): () => T {
  return () => value;
}

function replayFailure(error: unknown): () => never {
  return () => {
    throw error;
  };
}

/** One read of a cursor. It is written by hand so that an item costs no generator. */
export class Read<T, TClose>
  implements Run<IteratorResult<T, TClose> | undefined> {
  /** Until the visit has ended. */
  cursor: Cursor<T, TClose> | undefined;
  run: Run<IteratorResult<T, TClose> | undefined>;

  constructor(cursor: Cursor<T, TClose>) {
    this.cursor = cursor;
    this.run = cursor.scope.visit(startReading<T, TClose>, cursor);
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(): IteratorResult<unknown, IteratorResult<T, TClose> | undefined> {
    const { cursor } = this;
    if (cursor === undefined) return this.run.next();
    try {
      const step = this.run.next();
      if (!step.done) return step;
      const result = step.value;
      if (typeof result === "object" && result && !result.done) return step;
      this.run = cursor.finish(result);
    } catch (error) {
      this.run = cursor.fail(error);
    }
    this.cursor = undefined;
    return this.run.next();
  }

  return(
    value: undefined,
  ): IteratorResult<unknown, IteratorResult<T, TClose> | undefined> {
    return this.run.return!(value);
  }
}

function* subscribeTo<T, TClose>(
  source: AnySource<T, TClose>,
): Generator<unknown, Subscription<T, TClose, unknown>> {
  if (!isOperation(source)) {
    const release = Reflect.get(source, RELEASE);
    if (release) yield* ensure(release);
    return source as Subscription<T, TClose, unknown>;
  }
  const run = iterate(source);
  const subscription = yield* { [Symbol.iterator]: () => run };
  if (typeof Object(subscription).next !== "function") {
    throw refusal(
      "read a stream",
      "it must give a subscription, which has next()",
      subscription,
    );
  }
  return subscription as Subscription<T, TClose, unknown>;
}

function startReading<T, TClose>(
  cursor: Cursor<T, TClose>,
): Run<IteratorResult<T, TClose>> {
  const { unread } = cursor;
  cursor.unread = undefined;
  const next = unread ? unread() : cursor.subscription!.next();
  if (next !== cursor.latest || next === undefined) {
    checkOperation("read a subscription", next);
  }
  return (cursor.latest = next)[Symbol.iterator]();
}
