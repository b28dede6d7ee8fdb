/** A value's place in a {@linkcode Line}. */
export interface Place<T> {
  readonly value: T;
  before: Place<T> | undefined;
  after: Place<T> | undefined;
}

/** Values in order of arrival, added and removed in constant time. */
export class Line<T> {
  first: Place<T> | undefined = undefined;
  last: Place<T> | undefined = undefined;
  size = 0;

  add(value: T): Place<T> {
    const place = { value, before: this.last, after: undefined };
    if (this.last === undefined) this.first = place;
    else this.last.after = place;
    this.size++;
    return this.last = place;
  }

  /** Takes a place out of the line, and says whether it was still there. */
  remove(place: Place<T>): boolean {
    const { before, after } = place;
    if (before !== undefined) before.after = after;
    else if (this.first === place) this.first = after;
    else return false;
    if (after !== undefined) after.before = before;
    else this.last = before;
    place.before = place.after = undefined;
    this.size--;
    return true;
  }

  /** Removes the first value. The line must not be empty. */
  shift(): T {
    const place = this.first!;
    this.remove(place);
    return place.value;
  }
}
