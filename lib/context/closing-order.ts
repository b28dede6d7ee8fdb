import { Cycles } from "./cycles.ts";
import type { Vertex } from "./graph.ts";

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
      else if (open.has(top.vertex)) {
        yield top.vertex;
        cycles.closed(top.vertex);
      }
    }
  }
}
