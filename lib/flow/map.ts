import {
  type AnyOperation,
  checkBody,
  iterateResult,
  type Operation,
  primitive,
  refusal,
  type Requirements,
} from "../base/mod.ts";
import {
  createQueue,
  ensure,
  type Queue,
  scoped,
  spawn,
  suspend,
} from "../operations/mod.ts";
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
  checkBody("map with", fn);
  checkCount("map", "concurrency", options?.concurrency);
  const { concurrency } = options;
  return scoped(() => dispatch(items, fn, concurrency));
}

type Mapper<Item, T> = (item: Item, index: number) => AnyOperation<T>;

interface Mapping<Item, T> {
  readonly fn: Mapper<Item, T>;
  readonly results: (T | undefined)[];
  /** Gets an entry for each item that has succeeded and closed. */
  readonly finished: Queue<void, never>;
  /** Set as soon as an item throws, which may be long before it has closed. */
  failing: boolean;
}

function* dispatch<Item, T>(
  items: Iterable<Item>,
  fn: Mapper<Item, T>,
  concurrency: number,
): Operation<T[]> {
  const mapping: Mapping<Item, T> = {
    fn,
    results: [],
    finished: createQueue(),
    failing: false,
  };
  const iterator = items[Symbol.iterator]();
  // As in `for…of`, an iterator that has ended or thrown is not closed.
  let open = true;
  yield* ensure(() => void (open && iterator.return?.()));

  let running = 0;
  for (;;) {
    open = false;
    const next = iterator.next();
    if (next.done) break;
    open = true;
    const index = mapping.results.push(undefined) - 1;
    yield* spawn(() => runItem(mapping, next.value, index));
    if (++running < concurrency) continue;
    yield* mapping.finished.next();
    running--;
    if (mapping.failing) yield* suspend();
  }
  for (; running > 0; running--) yield* mapping.finished.next();
  return mapping.results as T[];
}

function* runItem<Item, T>(
  mapping: Mapping<Item, T>,
  item: Item,
  index: number,
): Operation<void> {
  mapping.results[index] = yield* scoped(() => apply(mapping, item, index));
  mapping.finished.add();
}

function* apply<Item, T>(
  mapping: Mapping<Item, T>,
  item: Item,
  index: number,
): Operation<T> {
  const { fn } = mapping;
  let succeeded = false;
  try {
    const result = yield* primitive(iterateResult<T>, fn, fn(item, index));
    succeeded = true;
    return result;
  } finally {
    // Not a `catch`, which the crash of a child would skip.
    mapping.failing ||= !succeeded;
  }
}
