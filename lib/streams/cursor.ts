import { readyBacklog } from "../operations/backlog.ts";
import {
  type AnyOperation,
  checkOperation,
  isOperation,
  iterate,
  refusal,
  type Run,
} from "../base/mod.ts";
import { openSideScope, type SideScopeRef } from "../kernel/mod.ts";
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

  *open(source: AnySource<T, TClose>): Generator<unknown, void> {
    const { scope } = this;
    try {
      this.subscription = yield* scope.visit(subscribeTo<T, TClose>, source);
    } catch (error) {
      scope.fail(error);
      yield* scope.close();
    }
  }

  /** Gives `undefined` if the scope was closed from outside. */
  *read(): Generator<unknown, IteratorResult<T, TClose> | undefined> {
    const { scope } = this;
    let result: IteratorResult<T, TClose> | undefined;
    try {
      result = yield* scope.visit(startReading<T, TClose>, this);
      if (!scope.ended && Object(result) !== result) {
        throw refusal(
          "read a subscription",
          "next() must end with { done, value }",
          result,
        );
      }
    } catch (error) {
      scope.fail(error);
      yield* scope.close();
    }
    // What a failed producer had queued comes before its error.
    if (!result && scope.hasFailed() && readyBacklog(this.latest)) {
      result = yield* this.latest!;
    }
    if (!result || result.done) yield* scope.close();
    return result;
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
  const next = cursor.subscription!.next();
  if (next !== cursor.latest || next === undefined) {
    checkOperation("read a subscription", next);
  }
  return (cursor.latest = next)[Symbol.iterator]();
}
