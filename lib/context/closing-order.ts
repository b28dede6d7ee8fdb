import { route, type Vertex } from "./graph.ts";

/** Oldest first. Those not built are the newest, in the order in which they started. */
export function sortByAge<V extends Vertex<V>>(open: ReadonlySet<V>): V[] {
  return [...open].sort((a, b) => a.builtAt - b.builtAt || 0);
}

/**
 * Gives the newest of `open`, or else a dependent of it that has none itself, and
 * so on. Two can depend on each other if one read the other after it was built:
 * then the one that was built later goes first. The caller removes each from
 * `open` before it asks for the next.
 *
 * `byAge` loses only vertices that have closed. So when the graph grows, a new
 * order can go on with the same array, and nothing is sorted again.
 */
export function* closingOrder<V extends Vertex<V>>(
  open: ReadonlySet<V>,
  byAge: V[],
): Generator<V, undefined> {
  const cycles = new Cycles(open);
  const goesBefore = (dependent: V, vertex: V): boolean =>
    open.has(dependent) &&
    (dependent.builtAt > vertex.builtAt || !cycles.join(dependent, vertex));
  /** A chain of dependents, each with those of its own that are still to be looked at. */
  const path: { vertex: V; rest: V[]; stale: boolean }[] = [];
  const enter = (vertex: V): unknown =>
    path.push({ vertex, rest: [...vertex.dependents], stale: false });

  for (let newest; (newest = byAge.at(-1));) {
    if (open.has(newest)) enter(newest);
    else byAge.pop();
    for (let top; (top = path.at(-1));) {
      const dependent = top.rest.pop();
      if (dependent) {
        if (!goesBefore(dependent, top.vertex)) continue;
        top.stale = true;
        enter(dependent);
        continue;
      }
      path.pop();
      // Closing a dependent may have broken a cycle that excused another.
      if (top.stale) enter(top.vertex);
      else if (open.has(top.vertex)) yield top.vertex;
    }
  }
}

/** Says which open vertices are on a cycle together. It remembers each no, since closing makes no new cycles. */
class Cycles<V extends Vertex<V>> {
  readonly #open: ReadonlySet<V>;
  /** Vertices with different labels are on no cycle together. */
  readonly #labels = new Map<V, object>();

  constructor(open: ReadonlySet<V>) {
    this.#open = open;
  }

  /** Whether `vertex`, which `dependent` has read, has in turn read `dependent`, directly or not. */
  join(dependent: V, vertex: V): boolean {
    if (dependent.dependents.has(vertex)) return true;
    const label = this.#labels.get(vertex);
    if (label !== this.#labels.get(dependent)) return false;
    const neighbours = (from: V): V[] =>
      [...from.dependents].filter((to) =>
        this.#open.has(to) && this.#labels.get(to) === label
      );
    if (route(dependent, vertex, neighbours)) return true;
    for (const component of components(dependent, neighbours)) {
      for (const member of component) this.#labels.set(member, component);
    }
    return false;
  }
}

/** The strongly connected components that can be reached from `start`, by Tarjan's method. It loops, because a chain can be long. */
function components<V>(start: V, neighbours: (vertex: V) => V[]): V[][] {
  const found: V[][] = [];
  const unplaced: V[] = [];
  /** Each vertex's index in `unplaced`, or `Infinity` once it is in a component. */
  const indices = new Map<V, number>();
  const path: { index: number; lowest: number; rest: V[] }[] = [];
  const enter = (vertex: V): void => {
    const index = unplaced.push(vertex) - 1;
    indices.set(vertex, index);
    path.push({ index, lowest: index, rest: neighbours(vertex) });
  };
  enter(start);
  for (let top; (top = path.at(-1));) {
    const next = top.rest.pop();
    if (next === undefined) {
      path.pop();
      if (top.lowest < top.index) {
        const below = path.at(-1)!;
        below.lowest = Math.min(below.lowest, top.lowest);
        continue;
      }
      const component = unplaced.splice(top.index);
      for (const member of component) indices.set(member, Infinity);
      found.push(component);
    } else if (indices.has(next)) {
      top.lowest = Math.min(top.lowest, indices.get(next)!);
    } else enter(next);
  }
  return found;
}
