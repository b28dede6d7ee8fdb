// Helpers that are generic in what their argument requires.
import {
  acquire,
  all,
  type Binding,
  call,
  type Context,
  ensure,
  map,
  type Operation,
  provide,
  race,
  recover,
  resource,
  retry,
  run,
  type Scope,
  scoped,
  shield,
  sleep,
  spawn,
  strip,
  type Task,
  timeout,
  unchecked,
  withSignal,
} from "@espalier/core";
import {
  ask,
  count,
  type Database,
  database,
  Db,
  fail,
  log,
  typeOf,
  Url,
} from "./fixtures.types.ts";

export function keeping<T, R>(op: () => Operation<T, R>): Operation<T, R>[] {
  return [
    call(op),
    call(op()),
    call(function* () {
      return yield* op();
    }),
    scoped(op),
    shield(op),
    strip(op),
    unchecked(op),
    race([op(), op()]),
    acquire(op, () => {}),
    acquire(op, op),
    resource(function* (provide) {
      yield* provide(yield* op());
    }),
    timeout(1, op),
    retry(op, { attempts: 2 }),
    withSignal(AbortSignal.abort(), op),
    recover(op, Error, op),
    Url.with("", op),
    provide(op, Url.of("")),
    provide(op, () => Url.set("")),
    scoped(() => timeout(1, () => provide(op, log.handle(() => {})))),
  ];
}

export function* reshaping<T, R>(op: () => Operation<T, R>): Operation<T[], R> {
  const task: Task<T> = yield* spawn(op);
  const pair: [T, void] = yield* all([op(), sleep(1)]);
  const first: T | void = yield* race([op(), sleep(1)]);
  const many: T[] = yield* all([1, 2].map(op));
  yield* ensure(op);
  yield* map([first], op, { concurrency: 1 });
  return [yield* task, pair[0], ...many];
}

export function promised<T>(fn: () => Promise<T>): Operation<T>[] {
  return [call(fn), call(fn()), acquire(fn, () => {})];
}

export function erasing<T, R>(op: () => Operation<T, R>): Operation<T>[] {
  // @ts-expect-error Satisfied
  run(op);
  return [
    // @ts-expect-error not assignable
    call(op),
    // @ts-expect-error not assignable
    scoped(op),
    // @ts-expect-error not assignable
    race([op()]),
    // @ts-expect-error not assignable
    acquire(op, () => {}),
    // @ts-expect-error not assignable
    provide(op, Url.of("")),
  ];
}

// Helpers that provide, with the result declared, inferred, or left out of `R`.
function declared<T, R>(
  op: () => Operation<T, R>,
): Operation<T, Exclude<R, Db>> {
  return provide(op, Db.of(database));
}
function inferred<T, R>(op: () => Operation<T, R>) {
  return provide(op, Db.of(database), fail.escape(() => null));
}
function layered<T, R>(
  op: () => Operation<T, R>,
): Operation<T, Exclude<R, Db>> {
  return Db.with(database, op);
}
function closed<T>(op: () => Operation<T, Db>): Task<T> {
  return run(() => provide(op, Db.of(database)));
}
function* both() {
  return (yield* count()) + (yield* Url.expect());
}
typeOf(declared(both)).gives<string, Url>();
typeOf(inferred(both)).gives<string | null, Url>();
typeOf(layered(both)).gives<string, Url>();
typeOf(closed(count)).is<Task<number>>();
// @ts-expect-error "url"
closed(both);

// Helpers that make bindings, or take any context.
export function pooled<R>(open: () => Operation<Database, R>): Binding<Db, R> {
  return Db.from(open);
}
export function answering<R>(
  op: () => Operation<number, R>,
): Binding<typeof ask, R> {
  return ask.handle(op);
}
function twice<T, Name extends string>(context: Context<T, Name>) {
  return all([context.expect(), context.expect()]);
}
typeOf(twice(Url)).gives<[string, string], Url>();

// A fallback of the operation's own type adds nothing.
export function orElse<T, R, Other>(
  op: () => Operation<T, R>,
  fallback: T,
  other: Other,
): Operation<T, R>[] {
  return [
    recover(op, Error, () => fallback),
    // @ts-expect-error not assignable
    recover(op, Error, () => other),
    // @ts-expect-error not assignable
    recover(op, Error, function* () {
      yield* count();
      return fallback;
    }),
  ];
}

export function kept<T, R>(scope: Scope, op: () => Operation<T, R>) {
  const declared: Operation<T, R> = scope.keep(op);
  // @ts-expect-error not assignable
  const erased: Operation<T> = scope.keep(op);
  return [declared, erased];
}

export function explicit<T>(open: () => T, close: () => void) {
  return [call<T>(open), ensure<T>(open), acquire<T>(open, close)];
}

export function factories<T, R>(
  context: Context<T>,
  op: () => Operation<T, R>,
  load: () => Promise<T>,
): Binding<Context<T>, R>[] {
  // @ts-expect-error not assignable
  const _erased: Binding<Context<T>> = context.lazy(op);
  return [
    context.from(op),
    context.from(op()),
    context.lazy<R>(op),
    context.lazy(load),
  ];
}
