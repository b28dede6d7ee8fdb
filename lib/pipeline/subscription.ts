import { type Operation, primitive } from "../base/mod.ts";
import {
  type Provide,
  resource,
  type Subscription,
} from "../operations/mod.ts";
import { Bell } from "./bell.ts";
import { Branch } from "./branch.ts";
import { type Owner, withOwner } from "./owner.ts";
import { DONE, PENDING, type Reader, type Stage } from "./reader.ts";

/** Opens a stage until the caller's scope ends, and waits until its sources have subscribed. */
export function subscribeTo<T>(
  stage: Stage<T>,
): Operation<Subscription<T, void>> {
  return resource((provide) => {
    const bell = new Bell();
    return withOwner(
      (owner) => serve(stage, owner, bell, provide),
      undefined,
      { unfinished: 0, wake: bell.ring },
    );
  });
}

interface Reading<T> {
  readonly owner: Owner;
  readonly bell: Bell;
  read: Reader<T>;
  /** The calls of `next()` that have not returned. */
  callers: number;
}

function* serve<T>(
  stage: Stage<T>,
  owner: Owner,
  bell: Bell,
  provide: Provide<Subscription<T, void>>,
): Operation<void> {
  const { read } = new Branch(owner, bell.ring, stage);
  while (owner.setup!.unfinished > 0) yield* bell.wait();
  const next = primitive(take<T>, { owner, bell, read, callers: 0 });
  yield* provide({ next: () => next });
}

function* take<T>(
  reading: Reading<T>,
): Generator<unknown, IteratorResult<T, void>> {
  const { owner, bell } = reading;
  if (owner.stopped) {
    throw new Error(
      "Cannot read a pipeline: the scope that subscribed has ended, so subscribe in a scope that outlasts the reading",
    );
  }
  reading.callers++;
  try {
    let answer;
    while ((answer = reading.read()) === PENDING) yield* bell.wait();
    return answer === DONE
      ? { done: true, value: undefined }
      : { done: false, value: answer };
  } catch (error) {
    // The consumer has the error now, so closing must not throw it again.
    owner.failures.delete(error);
    reading.read = () => DONE;
    throw error;
  } finally {
    // One ring wakes one caller, who passes it on.
    if (--reading.callers > 0) bell.ring();
  }
}
