import type { Fiber } from "../tree/fiber.ts";

const SMALLEST = 64;
/** An empty ring that has grown past this gives its memory back. */
const LARGEST_KEPT = 8192;

/**
 * A line of fibers. Most often it has only a `first`, and the rest are in a ring
 * buffer. Each of those knows its `position`, so any can be removed at once: it
 * leaves a hole, which is skipped when it reaches the front.
 */
export class Deque {
  first: Fiber | undefined = undefined;
  /** Its length is a power of two. */
  private slots: (Fiber | undefined)[] = new Array(SMALLEST);
  /** The first position in the ring, and the one after the last. */
  private start = 0;
  private end = 0;

  /** False only if no fiber is behind the first. */
  mayHaveMore(): boolean {
    return this.start !== this.end;
  }

  add(fiber: Fiber, inFront: boolean): void {
    const { first } = this;
    if (first === undefined || inFront) this.first = fiber;
    if (first !== undefined) this.store(inFront ? first : fiber, inFront);
  }

  remove(fiber: Fiber): void {
    if (fiber !== this.first) this.take(fiber.position);
    else this.first = this.mayHaveMore() ? this.shift() : undefined;
  }

  private store(fiber: Fiber, inFront: boolean): void {
    if (this.end - this.start === this.slots.length) this.grow();
    const position = fiber.position = inFront ? --this.start : this.end++;
    this.slots[position & (this.slots.length - 1)] = fiber;
  }

  private take(position: number): Fiber | undefined {
    const index = position & (this.slots.length - 1);
    const fiber = this.slots[index];
    this.slots[index] = undefined;
    return fiber;
  }

  private shift(): Fiber | undefined {
    for (;;) {
      const fiber = this.take(this.start++);
      if (!this.mayHaveMore()) {
        this.start = this.end = 0;
        if (this.slots.length > LARGEST_KEPT) this.slots = new Array(SMALLEST);
      } else if (fiber === undefined) continue;
      return fiber;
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
