import assert from "node:assert/strict";
import { test } from "node:test";
import { closingOrder } from "../../lib/context/closing-order.ts";
import { sortByAge } from "../../lib/context/graph.ts";

/** A generator of numbers in [0, 1), the same for the same seed. */
function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => (state = Math.imul(state, 1664525) + 1013904223 >>> 0) / 2 ** 32;
}

/** Up to 12 factories, some not built. Without `cycles`, they read only those below them in some order that is not their age. */
function randomGraph(seed, cycles) {
  const random = seeded(seed);
  const density = random() ** 2 * 0.6;
  const vertices = Array.from(
    { length: 1 + Math.floor(random() * 12) },
    (_, id) => ({
      id,
      rank: random(),
      builtAt: random() < 0.15 ? Infinity : random(),
      dependents: new Set(),
    }),
  );
  for (let tries = vertices.length ** 2 * density; tries > 0; tries--) {
    const [reader, read] = [0, 1].map(() =>
      vertices[Math.floor(random() * vertices.length)]
    );
    if (cycles ? reader !== read : reader.rank > read.rank) {
      read.dependents.add(reader);
    }
  }
  return vertices;
}

const readers = (open, vertex) =>
  [...vertex.dependents].filter((reader) => open.has(reader));

/** The vertex, and all the open ones that have read it, directly or not. */
function above(open, vertex) {
  const found = new Set([vertex]);
  for (const member of found) {
    for (const reader of readers(open, member)) found.add(reader);
  }
  return found;
}

/** The readers that must close first: all but older ones that the vertex has read in turn. */
const blockers = (open, vertex) =>
  readers(open, vertex).filter((reader) =>
    reader.builtAt > vertex.builtAt || !above(open, reader).has(vertex)
  );

const newest = (open) =>
  [...open].reduce((a, b) => b.builtAt >= a.builtAt ? b : a);

/** The rule as it reads, worked out afresh for each factory. */
function plainChoice(open) {
  let chosen = newest(open);
  for (let next; (next = blockers(open, chosen).at(-1));) chosen = next;
  return chosen;
}

/** Closes all, and shows `check` each choice. With `restart`, each comes from a new order, as after a late read. */
function close(vertices, check, restart = false) {
  const open = new Set(vertices);
  const byAge = sortByAge(open);
  let order = closingOrder(open, byAge);
  for (let vertex; (vertex = order.next().value);) {
    check(vertex, open);
    assert.ok(open.delete(vertex), "closed twice");
    if (restart) order = closingOrder(open, byAge);
  }
  assert.equal(open.size, 0);
}

const seeds = Array.from({ length: 1500 }, (_, index) => index + 1);

test("on any graph, a factory closes after its readers, and before the newest only for being among that one's", () => {
  let excused = 0;
  for (const seed of seeds) {
    close(randomGraph(seed, true), (vertex, open) => {
      assert.equal(blockers(open, vertex).length, 0, `seed ${seed}`);
      assert.ok(above(open, newest(open)).has(vertex), `seed ${seed}`);
      excused += readers(open, vertex).length;
    });
  }
  assert.ok(excused > seeds.length, "the graphs had too few cycles");
});

test("without cycles, the order is exactly that of the plain rule", () => {
  for (const seed of seeds) {
    close(randomGraph(seed, false), (vertex, open) => {
      assert.equal(vertex.id, plainChoice(open).id, `seed ${seed}`);
    });
  }
});

test("an order that is begun again at each step follows the plain rule on any graph", () => {
  for (const seed of seeds) {
    close(randomGraph(seed, true), (vertex, open) => {
      assert.equal(vertex.id, plainChoice(open).id, `seed ${seed}`);
    }, true);
  }
});

/** A ring of 40 with some chords, in an order that is nearly that of age, so that long cycles outlast some closings and not others. */
function randomRing(seed) {
  const random = seeded(seed);
  const disorder = random() * 10;
  const vertices = Array.from({ length: 40 }, (_, id) => ({
    id,
    builtAt: random() < 0.02 ? Infinity : id + random() * disorder,
    dependents: new Set(),
  }));
  const pick = (count) => vertices[Math.floor(random() * count)];
  for (const reader of vertices) {
    const reads = [vertices[(reader.id + 1) % 40]];
    if (random() < 0.5) reads.push(pick(3));
    if (random() < 0.1) reads.push(pick(40));
    for (const read of reads) if (read !== reader) read.dependents.add(reader);
  }
  return vertices;
}

test("a long cycle excuses a reader only while all of it is open", () => {
  for (const seed of seeds.slice(0, 300)) {
    close(randomRing(seed), (vertex, open) => {
      assert.equal(blockers(open, vertex).length, 0, `seed ${seed}`);
    });
  }
});

test("rings with hubs are ordered in a few looks at each read", () => {
  for (const rings of [1, 3]) {
    let looks = 0;
    class Counted extends Set {
      *[Symbol.iterator]() {
        for (const member of this.values()) yield (looks++, member);
      }
    }
    const vertices = Array.from({ length: 600 }, (_, builtAt) => ({
      builtAt,
      dependents: new Counted(),
    }));
    vertices.forEach((vertex, index) => {
      vertices[index + rings]?.dependents.add(vertex);
      if (index >= rings) vertices[index % rings].dependents.add(vertex);
    });
    close(vertices, () => {});
    assert.ok(looks < 5 * 2 * vertices.length, `${looks} looks`);
  }
});

test("a chain, ring, star, pairs or complete graph is ordered in a few looks at each read", () => {
  const everyone = (count) => [...Array(count).keys()];
  const shapes = [
    (index) => [index + 1],
    (index) => [index - 1],
    (index) => [index - 1, index + 1],
    (index, count) => [(index + 1) % count],
    (index, count) => [(index || count) - 1],
    (_, count) => [count - 1],
    (index, count) => index ? [0] : everyone(count),
    (index) => [index ^ 1],
    (_, count) => everyone(count),
  ];
  for (const reads of shapes) {
    const count = 200;
    let size = count;
    let looks = 0;
    class Counted extends Set {
      *[Symbol.iterator]() {
        for (const member of this.values()) yield (looks++, member);
      }
    }
    const vertices = everyone(count).map((builtAt) => ({
      builtAt,
      dependents: new Counted(),
    }));
    vertices.forEach((vertex, index) => {
      for (const other of reads(index, count)) {
        if (other !== index && vertices[other]?.dependents.add(vertex)) size++;
      }
    });
    close(vertices, () => {});
    assert.ok(
      looks > 0 && looks < 5 * size,
      `${reads}: ${looks} looks for ${size}`,
    );
  }
});
