// Async generators have no concurrency, so they sit out those jobs.
import * as work from "../work.mjs";

async function* map(source, fn) {
  for await (const item of source) yield fn(item);
}

async function* filter(source, fn) {
  for await (const item of source) if (fn(item)) yield item;
}

export async function* batch(source) {
  let items = [];
  for await (const item of source) {
    if (items.push(item) < work.BATCH) continue;
    yield items;
    items = [];
  }
  if (items.length > 0) yield items;
}

export async function fold(source, add) {
  let total = 0;
  for await (const item of source) total = add(total, item);
  return total;
}

export default {
  plain: (items) =>
    fold(filter(map(items, work.triple), work.isEven), work.add),
  batch: (items) => fold(batch(map(items, work.triple)), work.addBatch),
};
