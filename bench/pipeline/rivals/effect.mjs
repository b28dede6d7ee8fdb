import { Effect, Stream } from "effect";
import * as work from "../work.mjs";

const fold = (add) => (stream) =>
  Effect.runPromise(Stream.runFold(stream, () => 0, add));

const enrich = Stream.mapEffect(
  (n) => Effect.promise(() => work.tripleLater(n)),
  { concurrency: work.CONCURRENCY },
);

export default {
  plain: (items) =>
    Stream.fromIterable(items).pipe(
      Stream.map(work.triple),
      Stream.filter(work.isEven),
      fold(work.add),
    ),
  concurrent: (items) =>
    Stream.fromIterable(items).pipe(enrich, fold(work.add)),
  batch: (items) =>
    Stream.fromIterable(items).pipe(
      Stream.map(work.triple),
      Stream.grouped(work.BATCH),
      fold(work.addBatch),
    ),
  both: (items) =>
    Stream.fromIterable(items).pipe(
      enrich,
      Stream.groupedWithin(work.BATCH, work.WITHIN),
      fold(work.addBatch),
    ),
};
