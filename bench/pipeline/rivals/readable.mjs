// A Readable has no operator for batches, so an async generator makes them, by size alone.
import { Readable } from "node:stream";
import * as work from "../work.mjs";
import { batch, fold } from "./generators.mjs";

const enriched = (items) =>
  Readable.from(items).map(work.tripleLater, { concurrency: work.CONCURRENCY });

export default {
  plain: (items) =>
    Readable.from(items).map(work.triple).filter(work.isEven)
      .reduce(work.add, 0),
  concurrent: (items) => enriched(items).reduce(work.add, 0),
  batch: (items) =>
    fold(batch(Readable.from(items).map(work.triple)), work.addBatch),
  both: (items) => fold(batch(enriched(items)), work.addBatch),
};
