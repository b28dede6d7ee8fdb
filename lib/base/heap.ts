/** Something that a heap can hold: the lowest `key` comes first, and among equals the lowest `order`. */
export interface HeapEntry {
  key: number;
  order: number;
  /** Its index in the heap, or -1. */
  position: number;
}

function precedes(a: HeapEntry, b: HeapEntry): boolean {
  return a.key === b.key ? a.order < b.order : a.key < b.key;
}

/** Puts `entry` into the gap at `position`, and moves it up or down to where it belongs. */
function place<T extends HeapEntry>(
  heap: T[],
  entry: T,
  position: number,
): void {
  for (;;) {
    let next = (position - 1) >> 1;
    if (position === 0 || !precedes(entry, heap[next])) {
      next = 2 * position + 1;
      if (next + 1 < heap.length && precedes(heap[next + 1], heap[next])) {
        next++;
      }
      if (next >= heap.length || !precedes(heap[next], entry)) break;
    }
    (heap[position] = heap[next]).position = position;
    position = next;
  }
  (heap[position] = entry).position = position;
}

/** Adds to a binary heap, whose first entry is `heap[0]`. */
export function heapAdd<T extends HeapEntry>(heap: T[], entry: T): void {
  place(heap, entry, heap.length);
}

/** Removes an entry from anywhere in the heap, if it is there. */
export function heapRemove<T extends HeapEntry>(heap: T[], entry: T): void {
  if (entry.position < 0) return;
  const last = heap.pop()!;
  if (last !== entry) place(heap, last, entry.position);
  entry.position = -1;
}
