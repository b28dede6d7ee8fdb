import { route, sortByAge, type Vertex } from "./graph.ts";

/** A cycle of up to this many vertices is quicker to find again than to remember. */
const LONGEST_FORGOTTEN = 8;

/**
 * Says which open vertices are on a cycle together. It remembers each no, since
 * closing makes no new cycles, and each long cycle until a part of it closes.
 */
export class Cycles<V extends Vertex<V>> {
  readonly #open: ReadonlySet<V>;
  /** Vertices with different labels are on no cycle together. */
  readonly #labels = new Map<V, object>();
  readonly #webs = new Map<V, Web<V>>();

  constructor(open: ReadonlySet<V>) {
    this.#open = open;
  }

  /** Whether `vertex`, which `dependent` has read, has in turn read `dependent`, directly or not. */
  join(dependent: V, vertex: V): boolean {
    if (dependent.dependents.has(vertex)) return true;
    const label = this.#labels.get(vertex);
    if (label !== this.#labels.get(dependent)) return false;
    const known = this.#webs.get(vertex);
    if (known?.holds(vertex) && known.holds(dependent)) return true;
    const neighbours = (from: V): V[] =>
      [...from.dependents].filter((to) =>
        this.#open.has(to) && this.#labels.get(to) === label
      );
    const cycle = route(dependent, vertex, neighbours);
    if (cycle && cycle.length <= LONGEST_FORGOTTEN) return true;
    const found = components(dependent, neighbours);
    for (const component of found) {
      for (const member of component) this.#labels.set(member, component);
    }
    if (!cycle) return false;
    const members = found.at(-1)!;
    const web = new Web(members);
    for (const member of members) this.#webs.set(member, web);
    return true;
  }

  /** Must be told of each built vertex that closes. */
  closed(vertex: V): void {
    this.#webs.get(vertex)?.lose(vertex);
  }
}

/**
 * The routes between the oldest member of a strongly connected component and each
 * of the others. They pass through the oldest members that they can, and the
 * newest mostly close first, so one search serves for many closings.
 */
class Web<V extends Vertex<V>> {
  /** For each member, the newest `builtAt` on its route from the oldest, and on its route back. */
  readonly #out: Map<V, number>;
  readonly #back: Map<V, number>;
  /** The oldest `builtAt` among the members that have closed. */
  #lost = Infinity;

  constructor(members: V[]) {
    const out = new Map(members.map((member) => [member, [] as V[]]));
    const back = new Map(members.map((member) => [member, [] as V[]]));
    for (const from of members) {
      for (const to of from.dependents) {
        if (back.get(to)?.push(from)) out.get(from)!.push(to);
      }
    }
    const byAge = sortByAge(members);
    this.#out = newestOnRoutes(byAge, out);
    this.#back = newestOnRoutes(byAge, back);
  }

  /** True only if both routes of `vertex` are still open. */
  holds(vertex: V): boolean {
    return (this.#out.get(vertex) ?? Infinity) < this.#lost &&
      this.#back.get(vertex)! < this.#lost;
  }

  lose(member: V): void {
    this.#lost = Math.min(this.#lost, member.builtAt);
  }
}

/** Admits the vertices one by one, and gives for each the `builtAt` of the one that first put it in reach of the oldest. */
function newestOnRoutes<V extends Vertex<V>>(
  byAge: V[],
  edges: Map<V, V[]>,
): Map<V, number> {
  const reached = new Map<V, number>();
  const sighted = new Set([byAge[0]]);
  for (const admitted of byAge) {
    if (!sighted.has(admitted) || reached.has(admitted)) continue;
    const { builtAt } = admitted;
    const flood = [admitted];
    for (const from of flood) {
      reached.set(from, builtAt);
      for (const to of edges.get(from)!) {
        if (!sighted.has(to) && to.builtAt <= builtAt) flood.push(to);
        sighted.add(to);
      }
    }
  }
  return reached;
}

/** The strongly connected components that can be reached from `start`, by Tarjan's method. Its own comes last. It loops, because a chain can be long. */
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
