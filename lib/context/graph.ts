/** A factory, as far as its relations with its siblings go. */
export interface Vertex<V> {
  /** The siblings that have read it. */
  readonly dependents: ReadonlySet<V>;
  /** The siblings for which it, or one of its tasks, is waiting now. */
  readonly awaited: readonly V[];
  /** Rises in the order of building. `Infinity` until it is built. */
  readonly builtAt: number;
}

/** Oldest first. Those not built are the newest, in the order in which they started. */
export function sortByAge<V extends Vertex<V>>(vertices: Iterable<V>): V[] {
  return [...vertices].sort((a, b) => a.builtAt - b.builtAt || 0);
}

/** The shortest path from one vertex to another, both included. A loop, because a chain can be long. */
export function route<V>(
  from: V,
  to: V,
  neighbours: (vertex: V) => Iterable<V>,
): V[] | undefined {
  const cameFrom = new Map<V, V | undefined>([[from, undefined]]);
  for (const vertex of cameFrom.keys()) {
    if (vertex === to) {
      const path: V[] = [];
      for (let at: V | undefined = to; at; at = cameFrom.get(at)) path.push(at);
      return path.reverse();
    }
    for (const next of neighbours(vertex)) {
      if (!cameFrom.has(next)) cameFrom.set(next, vertex);
    }
  }
}

/**
 * The cycle that `asker` would close by waiting for `wanted`. A wait by any task
 * of an unbuilt factory counts, since the factory may be waiting for that task.
 */
export function findCycle<V extends Vertex<V>>(
  asker: V,
  wanted: V,
): V[] | undefined {
  if (asker.builtAt !== Infinity) return undefined;
  const path = route(
    wanted,
    asker,
    ({ builtAt, awaited }) => builtAt === Infinity ? awaited : [],
  );
  return path && [...path, wanted];
}

/** Those of `unbuilt` that no built vertex has read, directly or not. The cleanup of a built vertex may still wait for the rest. */
export function unwanted<V extends Vertex<V>>(unbuilt: V[]): V[] {
  const reads = new Map(unbuilt.map((vertex) => [vertex, [] as V[]]));
  const wanted = new Set<V>();
  for (const vertex of unbuilt) {
    for (const dependent of vertex.dependents) {
      if (dependent.builtAt !== Infinity) wanted.add(vertex);
      else reads.get(dependent)?.push(vertex);
    }
  }
  for (const vertex of wanted) {
    for (const read of reads.get(vertex)!) wanted.add(read);
  }
  return unbuilt.filter((vertex) => !wanted.has(vertex));
}
