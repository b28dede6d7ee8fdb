/** A value's place in a {@linkcode LinkedList}. */
export interface Place<T> {
  readonly value: T;
  before: Place<T> | undefined;
  after: Place<T> | undefined;
}

/**
 * Values in order of arrival, any of which can be removed in constant time. A
 * `Set` is slow to find its first value after many deletions, and the list in
 * `base` stays fast only with the few kinds of node that it has.
 */
export class LinkedList<T> {
  first: Place<T> | undefined = undefined;
  last: Place<T> | undefined = undefined;

  add(value: T): Place<T> {
    const place = { value, before: this.last, after: undefined };
    if (this.last === undefined) this.first = place;
    else this.last.after = place;
    return this.last = place;
  }

  /** Takes a place out of the list, and says whether it was still there. */
  remove(place: Place<T>): boolean {
    const { before, after } = place;
    if (before !== undefined) before.after = after;
    else if (this.first === place) this.first = after;
    else return false;
    if (after !== undefined) after.before = before;
    else this.last = before;
    place.before = place.after = undefined;
    return true;
  }
}
