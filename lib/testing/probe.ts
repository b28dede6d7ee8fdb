import { printable } from "../base/mod.ts";
import {
  CLOCK,
  type FiberRef,
  inspection,
  type Observer,
} from "../kernel/mod.ts";
import { drawTree } from "./draw-tree.ts";
import type { Faults } from "./options.ts";
import type { VirtualClock } from "./virtual-clock.ts";

/** The kinds of point to look for. */
export interface Targets {
  readonly halts: boolean;
  /** The names of the effects that may be made to throw. */
  readonly effects: readonly string[];
}

/** A place in a run at which a halt or a failure can be put. */
export interface Point {
  /** The options that put it there. */
  readonly fault: Faults;
  /** The number of the task, which tells apart two of one name. */
  readonly task?: number;
  readonly where: string;
}

/** Lists the points that one run passes, and puts in that run's halt and failure. */
export class Probe implements Observer, inspection.HaltChooser {
  readonly points: Point[] = [];
  /** For each halt or failure put in: where, and the task tree at that moment. */
  readonly scenes: string[] = [];
  /** How many points the run had passed when the last of those was put in. */
  passed = 0;
  /** The error that an effect was made to throw. */
  injected: Error | undefined;

  readonly #root: FiberRef;
  readonly #clock: VirtualClock;
  readonly #faults: Faults;
  readonly #performances = new Map<string, number>();
  readonly #stopWatching: (() => void) | undefined;
  #haltPoints = 0;
  #haltedAt = "";

  constructor(
    root: FiberRef,
    clock: VirtualClock,
    faults: Faults,
    { halts, effects }: Targets,
  ) {
    this.#root = root;
    this.#clock = clock;
    this.#faults = faults;
    for (const effect of effects) this.#performances.set(effect, 0);
    if (effects.length > 0) inspection.addObserver(this);
    if (halts) this.#stopWatching = inspection.watchHaltPoints(root, this);
  }

  stop(): void {
    inspection.removeObserver(this);
    this.#stopWatching?.();
  }

  haltsAt(task: number, where: string): boolean {
    const haltAt = ++this.#haltPoints;
    this.points.push({ fault: { haltAt }, task, where });
    if (haltAt !== this.#faults.haltAt) return false;
    this.#haltedAt = where;
    return true;
  }

  halting(): void {
    this.#note(`The operation was halted ${this.#haltedAt}`);
  }

  performing(fiber: FiberRef, effect: string): void {
    const earlier = this.#performances.get(effect);
    if (earlier === undefined || !this.#isInTest(fiber)) return;
    const nth = earlier + 1;
    const where = `as ${inspection.nameOf(fiber)} performed ${effect}`;
    const { failAt } = this.#faults;
    this.#performances.set(effect, nth);
    this.points.push({ fault: { failAt: { effect, nth } }, where });
    if (failAt?.effect !== effect || failAt.nth !== nth) return;
    this.#note(`A failure was put in ${where} (performance ${nth})`);
    throw this.injected = new Error(
      `explore made performance ${nth} of ${effect} fail`,
    );
  }

  #isInTest(fiber: FiberRef): boolean {
    return fiber.env.find(CLOCK)?.value === this.#clock;
  }

  #note(what: string): void {
    const time = this.#clock.now();
    this.passed = this.points.length;
    this.scenes.push(
      `${printable(what)}, at ${time} ms:\n${drawTree(this.#root)}`,
    );
  }
}
