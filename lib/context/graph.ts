/** A factory, as far as its relations with its siblings go. */
export interface Vertex<V> {
  /** The siblings that have read it. */
  readonly dependents: ReadonlySet<V>;
  /** The siblings for which it, or one of its tasks, is waiting now. */
  readonly awaited: readonly V[];
  /** Rises in the order of building. `Infinity` until it is built. */
  readonly builtAt: number;
}

/** The shortest path from one vertex to another, both included. A loop, because a chain can be long. */
function route<V>(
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

/**
 * The newest of `open`, or else a dependent of it that has none itself. Two can
 * depend on each other if one read the other after it was built: then the one
 * that was built later goes first.
 */
export function nextToClose<V extends Vertex<V>>(
  open: ReadonlySet<V>,
): V | undefined {
  const dependents = (vertex: V): V[] =>
    [...vertex.dependents].filter((dependent) => open.has(dependent));
  const goesBefore = (vertex: V): V | undefined =>
    dependents(vertex).findLast((dependent) =>
      dependent.builtAt > vertex.builtAt ||
      !route(dependent, vertex, dependents)
    );
  let chosen: V | undefined;
  for (const vertex of open) {
    if (!chosen || vertex.builtAt >= chosen.builtAt) chosen = vertex;
  }
  for (let next = chosen; next; next = goesBefore(next)) chosen = next;
  return chosen;
}
