const SMALLEST = 8;
/** An empty buffer that has grown past this gives its memory back. */
const LARGEST_KEPT = 1024;

/** Values in order of arrival, in a ring buffer. */
export class Fifo<T> {
  /** Its length is a power of two. */
  private slots: (T | undefined)[] = emptySlots(SMALLEST);
  private start = 0;
  size = 0;

  push(value: T): void {
    if (this.size === this.slots.length) this.grow();
    const { slots } = this;
    slots[(this.start + this.size++) & (slots.length - 1)] = value;
  }

  /** The oldest value, if there is one. */
  peek(): T | undefined {
    return this.slots[this.start];
  }

  /** Removes the oldest value. There must be one. */
  shift(): T {
    const { slots, start } = this;
    const value = slots[start] as T;
    slots[start] = undefined;
    this.start = (start + 1) & (slots.length - 1);
    if (--this.size === 0 && slots.length > LARGEST_KEPT) {
      this.slots = emptySlots(SMALLEST);
      this.start = 0;
    }
    return value;
  }

  private grow(): void {
    const { slots, start } = this;
    this.slots = slots.slice(start)
      .concat(slots.slice(0, start), emptySlots(slots.length));
    this.start = 0;
  }
}

function emptySlots(length: number): undefined[] {
  return new Array(length).fill(undefined);
}
