/**
 * The one linked list. Nodes carry their own links, so adding and removing take
 * constant time and allocate nothing. A list is a ring that is known by its first
 * node, which costs its holder one field: write `first = append(first, node)`.
 *
 * Four shapes of node use it. With a fifth, V8 would stop caching these accesses.
 *
 * @module
 */

/** A node's neighbours. Both are `undefined` while it is in no list. */
export interface Linked<T> {
  before: T | undefined;
  after: T | undefined;
}

/** Adds `node` at the end, and gives the first node. To add it in front, take `node` as the first instead. */
export function append<T extends Linked<T>>(first: T | undefined, node: T): T {
  if (first === undefined) return node.before = node.after = node;
  const last = node.before = first.before!;
  last.after = first.before = node;
  return node.after = first;
}

/** Takes `node` out, unless it is in no list, and gives the first node. */
export function remove<T extends Linked<T>>(
  first: T | undefined,
  node: T,
): T | undefined {
  const { before, after } = node;
  if (after === undefined) return first;
  node.before = node.after = undefined;
  if (after === node) return undefined;
  before!.after = after;
  after.before = before;
  return first === node ? after : first;
}

/** A copy of the list, first to last. */
export function toArray<T extends Linked<T>>(first: T | undefined): T[] {
  const nodes: T[] = [];
  for (let node = first; node; node = node.after) {
    nodes.push(node);
    if (node.after === first) break;
  }
  return nodes;
}
