import { append, type Linked, remove, toArray } from "../base/mod.ts";

/** A value's place in a {@linkcode LinkedList}. */
export interface Place<T> extends Linked<Place<T>> {
  readonly value: T;
}

/** Values in order of arrival, any of which can be removed in constant time. A `Set` is slow to find its first value after many deletions. */
export class LinkedList<T> {
  first: Place<T> | undefined = undefined;

  add(value: T): Place<T> {
    const place = { before: undefined, after: undefined, value };
    this.first = append(this.first, place);
    return place;
  }

  /** Takes a place out of the list, and says whether it was still there. */
  remove(place: Place<T>): boolean {
    const wasThere = place.after !== undefined;
    this.first = remove(this.first, place);
    return wasThere;
  }

  find(test: (value: T) => boolean): Place<T> | undefined {
    for (let place = this.first; place; place = place.after) {
      if (test(place.value)) return place;
      if (place.after === this.first) break;
    }
  }

  values(): T[] {
    return toArray(this.first).map(({ value }) => value);
  }
}
