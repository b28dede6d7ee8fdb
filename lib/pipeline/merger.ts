import { Fifo } from "../base/mod.ts";
import type { Owner } from "./owner.ts";
import {
  DONE,
  type NoItem,
  Pacer,
  PENDING,
  type Reader,
  type Stage,
  type Wake,
} from "./reader.ts";

interface Member<T> {
  read: Reader<T> | undefined;
  queued: boolean;
}

/** Reads several stages in the order in which they wake, and in turn while several have items. */
export class Merger<T> {
  /** How many of the stages have not ended. */
  size = 0;
  readonly #ready: Fifo<Member<T>> = new Fifo();
  readonly #wake: Wake;
  /** One stage's `PENDING` is hidden by another's item, so the merger paces itself. */
  readonly #pacer: Pacer;

  constructor(wake: Wake) {
    this.#wake = wake;
    this.#pacer = new Pacer(wake);
  }

  add(owner: Owner, stage: Stage<T>): void {
    const member: Member<T> = { read: undefined, queued: false };
    this.size++;
    this.#enqueue(member);
    member.read = stage(owner, () => {
      this.#enqueue(member);
      this.#wake();
    });
  }

  /** Answers `DONE` each time that one of the stages ends. */
  read(): T | NoItem {
    while (this.#ready.size > 0 && !this.#pacer.mustWait()) {
      const member = this.#ready.shift();
      member.queued = false;
      const answer = member.read ? member.read() : PENDING;
      if (answer === PENDING) continue;
      if (answer === DONE) {
        member.read = undefined;
        this.size--;
      } else {
        this.#enqueue(member);
      }
      return answer;
    }
    return PENDING;
  }

  #enqueue(member: Member<T>): void {
    if (member.queued) return;
    member.queued = true;
    this.#ready.push(member);
  }
}
