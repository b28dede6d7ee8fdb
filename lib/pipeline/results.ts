import { nothing, type Operation } from "../base/mod.ts";
import { Bell } from "./bell.ts";
import { type Owner, withOwner } from "./owner.ts";
import { DONE, isNoItem, type Stage } from "./reader.ts";

/** Reads a stage to its end as a boundary, and folds its items with a plain function. */
function fold<T, U>(
  stage: Stage<T>,
  initial: () => U,
  add: (total: U, item: T) => U,
): Operation<U> {
  return withOwner((owner) => readAll(owner, stage, initial(), add));
}

function* readAll<T, U>(
  owner: Owner,
  stage: Stage<T>,
  total: U,
  add: (total: U, item: T) => U,
): Operation<U> {
  const bell = new Bell();
  const read = stage(owner, bell.ring);
  for (;;) {
    const answer = read();
    if (!isNoItem(answer)) total = add(total, answer);
    else if (answer === DONE) return total;
    else yield* bell.wait();
  }
}

export function drain(stage: Stage<unknown>): Operation<void> {
  return fold(stage, nothing, nothing);
}

export function toArray<T>(stage: Stage<T>): Operation<T[]> {
  return fold(stage, (): T[] => [], (items, item) => (items.push(item), items));
}

export function last<T, U>(stage: Stage<T>, otherwise: U): Operation<T | U> {
  return fold<T, T | U>(stage, () => otherwise, (_previous, item) => item);
}
