import {
  type AnyOperation,
  checkBody,
  iterateResult,
  type Operation,
  primitive,
  refusal,
  type Requirements,
  type Run,
} from "../base/mod.ts";
import { boundary, isParked, runPool } from "../kernel/mod.ts";
import { ensure } from "../operations/mod.ts";
import { checkCount } from "./checks.ts";

/**
 * Runs `fn` for each item, at most `concurrency` at a time and each in its own
 * task, and gives the results in the order of the items. An item is read only
 * when there is room to start it. The first failure halts the rest, and an
 * iterator that was not used up is closed after they have stopped.
 *
 * @throws {TypeError} At the call, if `concurrency` is not a whole number, 1 or more.
 *
 * @example
 * ```ts
 * import { map, run, sleep } from "@espalier/core";
 *
 * function* double(value: number) {
 *   yield* sleep(value);
 *   return value * 2;
 * }
 *
 * console.log(await run(() => map([3, 1, 2], double, { concurrency: 2 }))); // [6, 2, 4]
 * ```
 */
export function map<Item, T, R = never>(
  items: Iterable<Item>,
  fn: (item: Item, index: number) => Operation<T, R>,
  options: { concurrency: number },
): Operation<T[], Requirements<R>> {
  if (typeof items?.[Symbol.iterator] !== "function") {
    throw refusal("map", "items must be an array or another iterable", items);
  }
  if (Reflect.get(Object(items), Symbol.toStringTag) === "Operation") {
    throw notData(items);
  }
  checkBody("map with", fn);
  checkCount("map", "concurrency", options?.concurrency);
  const plan = { items, concurrency: options.concurrency };
  return primitive(startMapping<Item, T>, plan, fn);
}

type Mapper<Item, T> = (item: Item, index: number) => AnyOperation<T>;

interface Plan<Item> {
  readonly items: Iterable<Item>;
  readonly concurrency: number;
}

/** A stream is an operation, and so passes for an iterable that has no items. */
function notData(items: unknown): Error {
  return refusal(
    "map",
    "items must be data, so for a stream use from(stream).map() of @espalier/core/stream",
    items,
  );
}

/** Whether the first result of an iterator is that of a stream: a wait, or a subscription. */
function opensStream(first: IteratorResult<unknown>): boolean {
  return first.done
    ? typeof Object(first.value).next === "function"
    : isParked(first.value);
}

function startMapping<Item, T>(
  plan: Plan<Item>,
  fn: Mapper<Item, T>,
): Run<T[]> {
  return boundary(dispatch<Item, T>, plan, fn);
}

function* dispatch<Item, T>(
  { items, concurrency }: Plan<Item>,
  fn: Mapper<Item, T>,
): Run<T[]> {
  /** Each item, until its result replaces it. */
  const slots: unknown[] = [];
  const iterator = items[Symbol.iterator]();
  // As in `for…of`, an iterator that has ended or thrown is not closed.
  let open = true;
  yield* ensure(() => void (open && iterator.return?.()));
  yield* runPool({
    limit: concurrency,
    fn,
    read(): boolean {
      open = false;
      const next = iterator.next();
      if (slots.length === 0 && opensStream(next)) throw notData(items);
      if (!next.done) slots.push(next.value);
      return open = !next.done;
    },
    open: (index) => iterateResult(fn, fn(slots[index] as Item, index)),
    returned: (index, value) => slots[index] = value,
  });
  return slots as T[];
}
