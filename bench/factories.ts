/**
 * Shows how long `provide` takes to close factories that read each other after
 * they were built. The cost is for each factory and each read, so it stays level
 * where closing is linear, but for caches and the collector. A quadratic cost
 * would make the last column about 16.
 *
 *     deno run bench/factories.ts
 *
 * @module
 */
import {
  createContext,
  ensure,
  type Operation,
  provide,
  run,
  type Scope,
  useScope,
} from "@espalier/core";

const SIZES = [400, 800, 1600, 3200, 6400];
const ROUNDS = 5;

interface Shape {
  /** The factories that the one at `index` reads. A lower index is built earlier. */
  reads(index: number, count: number): number[];
  /** How many factories stand for a size, if not that many. */
  count?(size: number): number;
  /** Whether what a factory reads is lazy, and first asked for by its cleanup. */
  inCleanup?: true;
}

const upTo = (count: number): number[] => [...Array(count).keys()];

const shapes: Record<string, Shape> = {
  "no reads": { reads: () => [] },
  "chain, forward": { reads: (index) => [index + 1] },
  "chain, backward": { reads: (index) => [index - 1] },
  "chain, both ways": { reads: (index) => [index - 1, index + 1] },
  "ring, forward": { reads: (index, count) => [(index + 1) % count] },
  "ring, backward": { reads: (index, count) => [(index || count) - 1] },
  "ring, every third": { reads: (index, count) => [(index + 3) % count] },
  "ring with a hub": { reads: (index) => [index + 1, 0] },
  "star, inward": { reads: (_, count) => [count - 1] },
  "star, outward": { reads: (index, count) => index ? [] : upTo(count) },
  "star, both ways": { reads: (index, count) => index ? [0] : upTo(count) },
  "mutual pairs": { reads: (index) => [index ^ 1] },
  // 6,400 would make 41 million reads, so the reads grow by the same factor instead.
  "complete, 200 to 800": {
    reads: (_, count) => upTo(count),
    count: (size) => Math.round(10 * Math.sqrt(size)),
  },
  "lazy, from cleanup": {
    reads: (index) => index % 2 ? [] : [index + 1],
    inCleanup: true,
  },
};

/** The nanoseconds that closing takes, for each factory and each read. */
async function measure(shape: Shape, size: number): Promise<number> {
  const count = shape.count?.(size) ?? size;
  const contexts = upTo(count).map((index) =>
    createContext<Scope>(`service ${index}`)
  );
  const reads = upTo(count).map((index) =>
    shape.reads(index, count).filter((other) =>
      other !== index && other in contexts
    ).map((other) => contexts[other])
  );
  const lazy = new Set(shape.inCleanup ? reads.flat() : []);
  let closed = 0;
  const bindings = contexts.map((context, index) => {
    function* factory(): Operation<Scope> {
      yield* ensure(function* () {
        closed++;
        if (!shape.inCleanup) return;
        for (const other of reads[index]) yield* other.get();
      });
      return yield* useScope();
    }
    return lazy.has(context) ? context.lazy(factory) : context.from(factory);
  });

  const start = await run(() =>
    provide(function* () {
      for (const index of upTo(shape.inCleanup ? 0 : count)) {
        const scope = yield* contexts[index].expect();
        for (const other of reads[index]) scope.get(other);
      }
      return performance.now();
    }, bindings)
  );
  const elapsed = performance.now() - start;
  if (closed !== count) throw new Error(`Closed ${closed} of ${count}`);
  return elapsed * 1e6 / (count + reads.flat().length);
}

async function median(shape: Shape, size: number): Promise<number> {
  const costs: number[] = [];
  while (costs.length < ROUNDS) costs.push(await measure(shape, size));
  return costs.sort((a, b) => a - b)[ROUNDS >> 1];
}

function printRow(label: string, cells: string[]): void {
  console.log(
    label.padEnd(24) + cells.map((cell) => cell.padStart(9)).join(""),
  );
}

printRow("ns a factory or read", [...SIZES.map(String), "ratio"]);
for (const [name, shape] of Object.entries(shapes)) {
  await median(shape, SIZES[1]); // to warm up
  const costs: number[] = [];
  for (const size of SIZES) costs.push(await median(shape, size));
  printRow(name, [
    ...costs.map((cost) => cost.toFixed(0)),
    (costs.at(-1)! / costs[0]).toFixed(2),
  ]);
}
