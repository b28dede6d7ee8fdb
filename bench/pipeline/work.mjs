// What every rival does to the items, and the answers that it must get.

export const CONCURRENCY = 8;
export const BATCH = 100;
export const WITHIN = 1000;

export function* numbers(count) {
  for (let n = 0; n < count; n++) yield n;
}

export const triple = (n) => n * 3;
export const isEven = (n) => n % 2 === 0;
export const add = (total, n) => total + n;
export const tripleLater = (n) => Promise.resolve(n * 3);
export const addBatch = (total, items) => items.reduce(add, total);

function sum(count, keep) {
  let total = 0;
  for (let n = 0; n < count; n++) if (keep(n * 3)) total += n * 3;
  return total;
}

const sumOfAll = (count) => sum(count, () => true);

export const JOBS = {
  plain: {
    title: "`map`, `filter`, `reduce`",
    items: 1_000_000,
    answer: (count) => sum(count, isEven),
  },
  concurrent: {
    title: "Async `map`, 8 at a time",
    items: 50_000,
    answer: sumOfAll,
  },
  batch: { title: "`batch` of 100", items: 200_000, answer: sumOfAll },
  both: {
    title: "Async `map`, then `batch` of 100 or 1 s",
    items: 50_000,
    answer: sumOfAll,
  },
};
