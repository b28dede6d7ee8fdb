import { type Backlog, readyBacklog } from "../operations/backlog.ts";
import {
  type AnyOperation,
  checkOperation,
  isOperation,
  iterate,
  Primitive,
  primitive,
  refusal,
  type Run,
} from "../base/mod.ts";
import {
  currentFrame,
  mayGoOn,
  ONE_WAIT,
  openSideScope,
  type SideScopeRef,
} from "../kernel/mod.ts";
import { ensure, type Subscription } from "../operations/mod.ts";
import type { Reader } from "./reader.ts";
import type { Source } from "./types.ts";

export type AnySource<T, TClose> = Source<T, TClose, unknown, unknown>;

/** What a read gives: `undefined` if the scope was closed from outside. */
type Read<T, TClose> = IteratorResult<T, TClose> | undefined;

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
  /** Set by `repeats`: gives what `subscription.next()` returned, if that has not been run yet. */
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
    const backlog = readyBacklog(this.latest);
    if (backlog === undefined || this.scope.ended || !mayGoOn()) return;
    if (this.repeats()) return backlog.takeNow() as IteratorResult<T, TClose>;
  }

  /** Asks the subscription for a read, and says whether that is `latest` again. One that wraps a queue may give something else. */
  repeats(): boolean {
    try {
      if (isUnwrapped(this.subscription!, this.latest)) return true;
      const next = this.scope.callNext(this.subscription!);
      if (next === this.latest) return true;
      this.unread = replay(next);
    } catch (error) {
      this.unread = replayFailure(error);
    }
    return false;
  }

  /** Starts the next read inside the scope. Its error is for `fail`, and any result but an item for `finish`. */
  visit(): Run<Read<T, TClose>> {
    const { latest, scope } = this;
    const mayWaitBare = isOneWait(latest) && this.unread === undefined &&
      !scope.ended && !currentFrame().isDue();
    if (mayWaitBare && this.repeats()) {
      return scope.wait(latest[Symbol.iterator]());
    }
    return scope.visit(startReading<T, TClose>, this);
  }

  *read(): Generator<unknown, Read<T, TClose>> {
    let result: Read<T, TClose>;
    try {
      result = yield* primitive(startVisit<T, TClose>, this);
    } catch (error) {
      return yield* this.fail(error);
    }
    return isItem(result) ? result : yield* this.finish(result);
  }

  *fail(error: unknown): Generator<unknown, undefined> {
    this.scope.fail(error);
    yield* this.scope.close();
  }

  /** Deals with a read that gave anything but an item. */
  *finish(
    result: Read<T, TClose>,
  ): Generator<unknown, Read<T, TClose>> {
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
      result = backlog.takeNow() as Read<T, TClose>;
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

function isOneWait<T>(
  operation: AnyOperation<T> | undefined,
): operation is AnyOperation<T> {
  return operation instanceof Primitive && operation.b === ONE_WAIT;
}

/** Whether a subscription has the very `next` of the queue or reader that `oneWait` waits on, which always gives `oneWait`. */
function isUnwrapped(
  subscription: { next: unknown },
  oneWait: unknown,
): boolean {
  return subscription.next ===
    (oneWait as Primitive<unknown, Backlog | Reader>).a.next;
}

export function isItem(result: unknown): boolean {
  return typeof result === "object" && result !== null &&
    !(result as IteratorResult<unknown>).done;
}

function startVisit<T, TClose>(
  cursor: Cursor<T, TClose>,
): Run<Read<T, TClose>> {
  return cursor.visit();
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
