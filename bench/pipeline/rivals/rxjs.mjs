// RxJS has no back-pressure, and `mergeMap` does not keep the order.
import * as rx from "rxjs";
import * as work from "../work.mjs";

const fold = (add, items, ...operators) =>
  rx.lastValueFrom(rx.from(items).pipe(...operators, rx.reduce(add, 0)));

const enrich = rx.mergeMap(work.tripleLater, work.CONCURRENCY);

export default {
  plain: (items) =>
    fold(work.add, items, rx.map(work.triple), rx.filter(work.isEven)),
  concurrent: (items) => fold(work.add, items, enrich),
  batch: (items) =>
    fold(work.addBatch, items, rx.map(work.triple), rx.bufferCount(work.BATCH)),
  both: (items) =>
    fold(
      work.addBatch,
      items,
      enrich,
      rx.bufferTime(work.WITHIN, null, work.BATCH),
    ),
};
