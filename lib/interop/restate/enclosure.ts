/**
 * Keeps the tasks of one attempt apart from the rest of the process. They run only
 * inside `enter`, and wait for nothing outside but what is in the journal.
 *
 * @module
 */
import { isThenable, nothing, printable } from "../../base/mod.ts";
import {
  batch,
  type FiberRef,
  inspection,
  neverSlow,
  type Observer,
  type WaitKind,
} from "../../kernel/mod.ts";
import { isJournaled } from "./sdk.ts";
import { turn } from "./turn.ts";

/** The enclosure of each fiber that has one. One observer serves them all. */
const enclosures = /* @__PURE__ */ new Map<FiberRef, Enclosure>();

const observer: Observer = {
  started: (fiber) =>
    enclosures.get(inspection.fiberOf(inspection.parentOf(fiber)))
      ?.adopt(fiber),
  stepping: (fiber) => enclosures.get(fiber)?.stepping(fiber),
  stepped: (fiber) => enclosures.get(fiber)?.stepped(fiber),
  settled: (fiber) => enclosures.get(fiber)?.release(fiber),
  diverting: (fiber, subject) => enclosures.get(fiber)?.divert(subject),
  claims: isJournaled,
  making: (fiber, permits) => enclosures.get(fiber)?.making(permits),
  borrowing: (fiber, permits) => enclosures.get(fiber)?.borrowing(permits),
  listening(fiber, event): void {
    if (enclosures.has(fiber)) throw outside(`the event ${printable(event)}`);
  },
};

function outside(what: string): Error {
  return new Error(
    `Cannot wait for ${what} in a durable handler: a replay could not repeat it, so do that work in step()`,
  );
}

function intrusion(task: string): Error {
  return new Error(
    `Cannot go on with a durable handler: ${task} was run by something that is not in the journal, such as a callback, a step, or a queue that other code shares. Use such things only in step(), and pass results on by returning them`,
  );
}

export class Enclosure {
  readonly root: FiberRef;
  readonly #journaled: WaitKind;
  readonly #onIntrusion: (error: Error) => void;
  /** The semaphores that its tasks have made. */
  readonly #own = new WeakSet<object>();
  /** The fibers whose last step did not end in a wait. */
  readonly #unfinished = new Set<FiberRef>();
  #isOpen = true;
  #sawFailure = false;

  /** Takes charge of a fiber that has not run yet. Waits for Restate's promises go by `journaled`. */
  constructor(
    root: FiberRef,
    journaled: WaitKind,
    onIntrusion: (error: Error) => void,
  ) {
    this.root = root;
    this.#journaled = journaled;
    this.#onIntrusion = onIntrusion;
    neverSlow(root);
    this.adopt(root);
  }

  /** Calls `wake`, and lets the tasks run until all are waiting. */
  async enter(wake: () => void): Promise<void> {
    this.#isOpen = true;
    batch(wake, undefined);
    // Between turns, a fiber is runnable only if it is looping, and has been held.
    while (
      this.#sawFailure || [...this.#unfinished].some(inspection.isRunnable)
    ) {
      // A failure that nobody turns out to be watching reaches its parent up to a turn later.
      const turns = this.#sawFailure ? 2 : 1;
      this.#sawFailure = false;
      for (let taken = 0; taken < turns; taken++) await turn();
    }
    this.#isOpen = false;
  }

  /** Throws unless the running code may touch the journal. */
  admit(): void {
    if (!this.#isOpen) throw intrusion("a task");
  }

  /** For when no result is to come: gives the function that fails the wait on which the handler depends, unless that wait is meant to last until a cancellation. */
  findStuck(): (() => void) | undefined {
    const isOwn = (fiber: FiberRef): boolean => enclosures.get(fiber) === this;
    const ends = inspection.endsOfWaits(this.root, isOwn);
    const waits = ends.map(inspection.waitOf);
    if (waits.some((wait) => wait === undefined || wait === "suspend")) return;
    const [stuck] = ends;
    return () =>
      inspection.failWait(
        stuck,
        new Error(
          `Cannot wait on ${
            printable(inspection.waitOf(stuck)!)
          } in a durable handler: no step, timer or Restate promise is pending, so nothing in the journal can end the wait. Wait for the outside world in step()`,
        ),
      );
  }

  /** Drops every task without running its cleanup. */
  discard(): void {
    this.#isOpen = false;
    if (enclosures.has(this.root)) inspection.discard(this.root);
  }

  adopt(fiber: FiberRef): void {
    if (enclosures.size === 0) inspection.addObserver(observer);
    enclosures.set(fiber, this);
  }

  release(fiber: FiberRef): void {
    enclosures.delete(fiber);
    this.#unfinished.delete(fiber);
    this.#sawFailure ||= this.#isOpen && fiber.failures !== undefined;
    if (enclosures.size === 0) inspection.removeObserver(observer);
  }

  stepping(fiber: FiberRef): void {
    if (this.#isOpen) return;
    const name = printable(inspection.nameOf(fiber));
    this.#onIntrusion(intrusion(`the task ${name}`));
  }

  stepped(fiber: FiberRef): void {
    if (inspection.isRunnable(fiber)) this.#unfinished.add(fiber);
    else this.#unfinished.delete(fiber);
  }

  making(permits: object): void {
    this.#own.add(permits);
  }

  /** A shared semaphore would work until there was contention, or a suspension took a permit with it. */
  borrowing(permits: object): void {
    if (!this.#own.has(permits)) {
      throw outside("a semaphore that was made elsewhere");
    }
  }

  divert(subject: unknown): WaitKind {
    if (isJournaled(subject)) return this.#journaled;
    if (!isThenable(subject)) throw outside("a callback or a stream");
    // The work has begun, and nobody will be there if it fails.
    if (subject instanceof Promise) subject.catch(nothing);
    throw outside("a promise that is not Restate's");
  }
}
