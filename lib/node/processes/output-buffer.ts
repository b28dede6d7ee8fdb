import { primitive } from "../../base/mod.ts";
import { action, ensure, type Subscription } from "../../operations/mod.ts";
import type { Stream } from "../../streams/mod.ts";
import type { Sink } from "./output-pipe.ts";

/** How many bytes are kept while nobody reads. */
const KEPT = 1024 * 1024;
/** How many bytes the slowest reader may fall behind before the child is made to wait. */
const HIGH_WATER = 64 * 1024;

interface Link {
  chunk: Uint8Array;
  next: Link | undefined;
  /** The offset, in the whole output, just past this chunk. */
  readonly end: number;
}

/** A reader's place: the link whose chunk it has had last. */
interface Cursor {
  at: Link;
}

const NOTHING = new Uint8Array(0);

/**
 * One output of a process, between the pipe and its readers.
 *
 * The chunks after `#head` are those that some reader has yet to take, or with
 * no reader the latest `KEPT` bytes. A new reader starts at `#head`, and no
 * cursor is ever before it.
 */
export class OutputBuffer implements Sink {
  /** Each subscription is a reader, until its scope ends. */
  readonly stream: Stream<Uint8Array, void> = primitive(() =>
    this.#subscribe()
  );
  /** Undoes the pause that `write` asked for. */
  resume: () => void = () => {};
  #head: Link = { chunk: NOTHING, next: undefined, end: 0 };
  #tail: Link = this.#head;
  #ending: { error: Error | undefined } | undefined = undefined;
  readonly #cursors = new Set<Cursor>();
  readonly #waiting = new Set<() => void>();

  write(chunk: Uint8Array): boolean {
    const link = { chunk, next: undefined, end: this.#tail.end + chunk.length };
    this.#tail = this.#tail.next = link;
    if (this.#cursors.size === 0) this.#dropOldest();
    this.#wake();
    return this.#hasRoom();
  }

  end(error: Error | undefined): void {
    this.#ending = { error };
    this.#wake();
  }

  *#subscribe(): Generator<unknown, Subscription<Uint8Array, void>> {
    const cursor = { at: this.#head };
    this.#cursors.add(cursor);
    yield* ensure(() => {
      this.#cursors.delete(cursor);
      this.#release();
    });
    const next = primitive(() => this.#read(cursor));
    return { next: () => next };
  }

  *#read(cursor: Cursor): Generator<unknown, IteratorResult<Uint8Array, void>> {
    while (!cursor.at.next && !this.#ending) yield* this.#arrival;
    const link = cursor.at.next;
    if (!link) {
      if (this.#ending?.error) throw this.#ending.error;
      return { done: true, value: undefined };
    }
    // The chunk is taken after the last wait, so a halt cannot lose it.
    cursor.at = link;
    this.#release();
    return { done: false, value: link.chunk };
  }

  readonly #arrival = action<void>((resolve) => {
    this.#waiting.add(resolve);
    return () => this.#waiting.delete(resolve);
  }, "process output");

  #wake(): void {
    // A copy, since a reader that is woken may wait again at once.
    for (const resolve of [...this.#waiting]) resolve();
  }

  #hasRoom(): boolean {
    return this.#cursors.size === 0 ||
      this.#tail.end - this.#head.end < HIGH_WATER;
  }

  /** Lets go of what every reader has had. */
  #release(): void {
    let slowest: Link | undefined;
    for (const { at } of this.#cursors) {
      if (!slowest || at.end < slowest.end) slowest = at;
    }
    this.#head = slowest ?? this.#head;
    if (this.#hasRoom()) this.resume();
  }

  #dropOldest(): void {
    let start = this.#tail.end - KEPT;
    // Up to three more bytes are kept, since `lines()` refuses half a UTF-8 character.
    const earliest = Math.max(start - 3, this.#head.end);
    while (start > earliest && this.#isInsideCharacter(start)) start--;
    if (start <= this.#head.end) return;
    const first = this.#linkAt(start);
    first.chunk = first.chunk.subarray(start - first.end);
    this.#head = { chunk: NOTHING, next: first, end: start };
  }

  #isInsideCharacter(offset: number): boolean {
    const { chunk, end } = this.#linkAt(offset);
    return (chunk.at(offset - end)! & 0xc0) === 0x80;
  }

  #linkAt(offset: number): Link {
    let link = this.#head.next!;
    while (link.end <= offset) link = link.next!;
    return link;
  }
}
