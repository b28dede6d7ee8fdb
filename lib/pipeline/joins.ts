import { Branch, closingAtEnd } from "./branch.ts";
import { toPipeline } from "./chain.ts";
import { toStage } from "./input.ts";
import { Merger } from "./merger.ts";
import { DONE, isNoItem, PENDING, type Stage } from "./reader.ts";
import type {
  Pipeline,
  PipelineSource,
  SourceItem,
  SourceNeeds,
} from "./types.ts";

/**
 * The items of all the sources, as they come. It ends when every source has, and
 * the failure of any source closes the others.
 *
 * @example
 * ```ts
 * import { interval, run } from "@espalier/core";
 * import { from, merge } from "@espalier/core/stream";
 *
 * const ticks = from(interval(2)).map(() => "tick");
 * const tocks = from(interval(3)).map(() => "tock");
 * console.log(await run(() => merge(ticks, tocks).take(4).toArray()));
 * ```
 */
export function merge<Sources extends PipelineSource[]>(
  ...sources: Sources
): Pipeline<SourceItem<Sources[number]>, SourceNeeds<Sources[number]>> {
  return toPipeline(mergeStages(toStages("merge", sources)));
}

/**
 * The items of each source in turn. A source is subscribed to only when the
 * source before it has closed.
 *
 * @example
 * ```ts
 * import { run } from "@espalier/core";
 * import { concat } from "@espalier/core/stream";
 *
 * console.log(await run(() => concat(["header"], [1, 2]).toArray())); // ["header", 1, 2]
 * ```
 */
export function concat<Sources extends PipelineSource[]>(
  ...sources: Sources
): Pipeline<SourceItem<Sources[number]>, SourceNeeds<Sources[number]>> {
  return toPipeline(concatStages(toStages("concat", sources)));
}

/**
 * Tuples of the sources' first items, their second items, and so on. It ends
 * with the shortest source.
 *
 * @example
 * ```ts
 * import { run } from "@espalier/core";
 * import { zip } from "@espalier/core/stream";
 *
 * console.log(await run(() => zip(["a", "b"], [1, 2, 3]).toArray())); // [["a", 1], ["b", 2]]
 * ```
 */
export function zip<Sources extends PipelineSource[]>(
  ...sources: Sources
): Pipeline<
  { [K in keyof Sources]: SourceItem<Sources[K]> },
  SourceNeeds<Sources[number]>
> {
  return toPipeline(zipStages(toStages("zip", sources)) as Stage<never>);
}

/**
 * A tuple of the latest item of each source, for every item that comes once all
 * the sources have given one. It ends when every source has, or when a source ends
 * with no item.
 *
 * @example
 * ```ts
 * import { run } from "@espalier/core";
 * import { combineLatest, createState } from "@espalier/core/stream";
 *
 * const price = createState(5);
 * const count = createState(2);
 * const total = combineLatest(price, count).map(([each, n]) => each * n);
 * console.log(await run(() => total.first())); // 10
 * ```
 */
export function combineLatest<Sources extends PipelineSource[]>(
  ...sources: Sources
): Pipeline<
  { [K in keyof Sources]: SourceItem<Sources[K]> },
  SourceNeeds<Sources[number]>
> {
  const stages = toStages("combine", sources);
  return toPipeline(combineStages(stages) as Stage<never>);
}

function toStages<T>(action: string, sources: unknown[]): Stage<T>[] {
  return sources.map((source) => toStage(action, source));
}

function mergeStages<T>(stages: Stage<T>[]): Stage<T> {
  return (owner, wake) => {
    const merger = new Merger<T>(wake);
    for (const stage of stages) merger.add(owner, stage);
    return () => {
      while (merger.size > 0) {
        const answer = merger.read();
        if (answer !== DONE) return answer;
      }
      return DONE;
    };
  };
}

function concatStages<T>(stages: Stage<T>[]): Stage<T> {
  return (owner, wake) => {
    let index = 0;
    const openNext = (): Branch<T> | undefined =>
      index < stages.length
        ? new Branch(owner, wake, stages[index], index++ > 0)
        : undefined;
    let current = openNext();
    return () => {
      for (; current; current = openNext()) {
        const answer = current.read();
        if (answer !== DONE) return answer;
      }
      return DONE;
    };
  };
}

function zipStages(stages: Stage<unknown>[]): Stage<unknown[]> {
  return closingAtEnd((owner, wake) => {
    const readers = stages.map((stage) => stage(owner, wake));
    const empty = (): unknown[] => readers.map(() => PENDING);
    let row = empty();
    return () => {
      if (readers.length === 0) return DONE;
      for (let at = 0; at < readers.length; at++) {
        if (row[at] === PENDING && (row[at] = readers[at]()) === DONE) {
          return DONE;
        }
      }
      if (row.includes(PENDING)) return PENDING;
      const full = row;
      row = empty();
      return full;
    };
  });
}

function combineStages(stages: Stage<unknown>[]): Stage<unknown[]> {
  return closingAtEnd((owner, wake) => {
    const latest: unknown[] = stages.map(() => PENDING);
    let missing = stages.length;
    /** Notes each item, and gives whether more tuples can come. */
    const record =
      (stage: Stage<unknown>, at: number): Stage<boolean> => (owner, wake) => {
        const read = stage(owner, wake);
        return () => {
          const answer = read();
          if (answer === DONE && latest[at] === PENDING) return false;
          if (isNoItem(answer)) return answer;
          if (latest[at] === PENDING) missing--;
          latest[at] = answer;
          return true;
        };
      };
    const read = mergeStages(stages.map(record))(owner, wake);
    return () => {
      for (;;) {
        const answer = read();
        if (answer !== true) return answer || DONE;
        if (missing === 0) return [...latest];
      }
    };
  });
}
