import type { Fiber } from "../tree/fiber.ts";

const SMALLEST = 64;
/** An empty deque that has grown past this gives its memory back. */
const LARGEST_KEPT = 8192;

/**
 * Fibers in a ring buffer. Each knows its `position`, so any can be removed at
 * once: it leaves a hole, which is skipped when it reaches the front.
 */
export class Deque {
  /** Its length is a power of two. */
  private slots: (Fiber | undefined)[] = new Array(SMALLEST);
  /** The position of the first fiber, and the one after the last. */
  private start = 0;
  private end = 0;

  first(): Fiber | undefined {
    return this.start === this.end
      ? undefined
      : this.slots[this.start & (this.slots.length - 1)];
  }

  /** At least the number of fibers, and 0 if there are none. */
  span(): number {
    return this.end - this.start;
  }

  add(fiber: Fiber, inFront: boolean): void {
    if (this.span() === this.slots.length) this.grow();
    const position = fiber.position = inFront ? --this.start : this.end++;
    this.slots[position & (this.slots.length - 1)] = fiber;
  }

  remove({ position }: Fiber): void {
    const { slots } = this;
    const mask = slots.length - 1;
    slots[position & mask] = undefined;
    while (slots[this.start & mask] === undefined) {
      if (++this.start < this.end) continue;
      this.start = this.end = 0;
      if (mask >= LARGEST_KEPT) this.slots = new Array(SMALLEST);
      return;
    }
  }

  private grow(): void {
    const old = this.slots;
    const slots = this.slots = new Array(2 * old.length);
    for (const fiber of old) {
      if (fiber) slots[fiber.position & (slots.length - 1)] = fiber;
    }
  }
}
