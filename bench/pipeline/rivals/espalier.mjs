import { run } from "../../../dist/mod.js";
import { fromIterable } from "../../../dist/lib/pipeline/mod.js";
import * as work from "../work.mjs";

const { add, addBatch, BATCH: size, WITHIN: within } = work;

const enriched = (items) =>
  fromIterable(items).map(work.tripleLater, { concurrency: work.CONCURRENCY });

export default {
  plain: (items) =>
    run(() =>
      fromIterable(items).map(work.triple).filter(work.isEven).reduce(add, 0)
    ),
  concurrent: (items) => run(() => enriched(items).reduce(add, 0)),
  batch: (items) =>
    run(() =>
      fromIterable(items).map(work.triple).batch({ size }).reduce(addBatch, 0)
    ),
  both: (items) =>
    run(() => enriched(items).batch({ size, within }).reduce(addBatch, 0)),
};
