interface Link<T> {
  readonly value: T;
  next: Link<T> | undefined;
}

/** A first-in, first-out list. `Array.prototype.shift` copies a long array. */
export class Fifo<T> {
  #first: Link<T> | undefined = undefined;
  #last: Link<T> | undefined = undefined;
  size = 0;

  push(value: T): void {
    const link = { value, next: undefined };
    if (this.size++ === 0) this.#first = link;
    else this.#last!.next = link;
    this.#last = link;
  }

  peek(): T | undefined {
    return this.#first?.value;
  }

  /** The list must not be empty. */
  shift(): T {
    const { value, next } = this.#first!;
    this.#first = next;
    if (--this.size === 0) this.#last = undefined;
    return value;
  }
}
