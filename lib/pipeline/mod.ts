/**
 * Pipelines: streams with operators, which lose no item and leak no task.
 *
 * @example
 * ```ts
 * import { run } from "@espalier/core";
 * import { from } from "@espalier/core/stream";
 *
 * await run(() =>
 *   from([1, 2, 3, 4, 5])
 *     .map(async (n) => n * n, { concurrency: 2 })
 *     .batch({ size: 2 })
 *     .forEach((squares) => console.log(squares))
 * );
 * ```
 *
 * @module
 */
export { combineLatest, concat, merge, zip } from "./joins.ts";
export { from, fromIterable, produce } from "./sources.ts";
export { createState, type State } from "./state.ts";
export type {
  Pipeline,
  PipelineSource,
  SourceItem,
  SourceNeeds,
} from "./types.ts";
