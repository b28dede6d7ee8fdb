/**
 * The stages that read a source for each item.
 *
 * @module
 */
import { Bell } from "./bell.ts";
import { Branch } from "./branch.ts";
import { resultToStage } from "./input.ts";
import { Intake, pump } from "./intake.ts";
import { readArray } from "./iterables.ts";
import { Merger } from "./merger.ts";
import { DONE, isNoItem, PENDING, type Stage } from "./reader.ts";
import type { Callback } from "./steps.ts";

export function flatMap<T, U>(
  source: Stage<T>,
  fn: Callback<T>,
  concurrency: number,
): Stage<U> {
  return (owner, wake) => {
    const outer = new Intake(owner, source(owner, wake));
    const inners = new Merger<U>(wake);
    let index = 0;
    let failing = false;

    function open(item: T): Stage<U> {
      let stage: Stage<U>;
      try {
        const result = fn(item, index++);
        if (Array.isArray(result)) return readArray(result);
        stage = resultToStage("read what flatMap's function returned", result);
      } catch (error) {
        failing = true;
        stage = () => {
          throw error;
        };
      }
      return (owner, wake) => new Branch(owner, wake, stage, true).read;
    }

    return () => {
      for (;;) {
        while (!failing && inners.size < concurrency) {
          const item = outer.read();
          if (isNoItem(item)) break;
          inners.add(owner, open(item));
        }
        if (inners.size === 0) return outer.ended ? outer.finish() : PENDING;
        const answer = inners.read();
        if (answer !== DONE) return answer;
      }
    };
  };
}

export function switchMap<T, U>(source: Stage<T>, fn: Callback<T>): Stage<U> {
  return (owner, wake) => {
    const bell = new Bell();
    const outer = new Intake(owner, source(owner, bell.ring));
    let index = 0;
    /** The newest item, until `inner` has closed. While there is one, only the pump reads `inner`. */
    let waiting: { item: T; index: number } | undefined;
    let inner: Branch<U> | undefined;
    let failure: { error: unknown } | undefined;

    function fill(): void {
      if (failure) return;
      for (let item; !isNoItem(item = outer.read());) {
        waiting = { item, index: index++ };
      }
      if (waiting && closeInner()) {
        const { item, index } = waiting;
        const action = "read what switchMap's function returned";
        waiting = undefined;
        inner = new Branch<U>(
          owner,
          () => waiting ? bell.ring() : wake(),
          (owner, wake) =>
            resultToStage<U>(action, fn(item, index))(owner, wake),
          true,
        );
      }
      if (outer.ended || failure) wake();
    }

    /** Says whether the inner source has closed, and without an error. */
    function closeInner(): boolean {
      inner?.close();
      try {
        return inner?.read() !== PENDING;
      } catch (error) {
        failure = { error };
        return false;
      }
    }

    pump(owner, bell, fill);
    return () => {
      if (failure) throw failure.error;
      if (waiting) return PENDING;
      const answer = inner ? inner.read() : DONE;
      if (!isNoItem(answer)) return answer;
      if (answer === DONE) inner = undefined;
      // An inner source may never end, so a failure waits only for its items that are ready.
      return outer.ended && (!inner || outer.failure)
        ? outer.finish()
        : PENDING;
    };
  };
}
