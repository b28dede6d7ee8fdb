/**
 * Decides which runs `explore` makes.
 *
 * The first run is undisturbed, and lists its points. Those have the first claim
 * on the runs. What is left is shared among other orders, pairs of a halt and a
 * failure, and the points of the other orders. A run is made after the simpler one
 * that it branches from, and earlier points come before later ones. So the first
 * failure is the one to report, unless points were skipped.
 *
 * @module
 */
import type { AnyOperation, Operation } from "../base/mod.ts";
import { afterTurn } from "../kernel/mod.ts";
import { action } from "../operations/mod.ts";
import type { Replay } from "./options.ts";
import type { Point, Targets } from "./probe.ts";
import { SAMPLING, seededRandom } from "./random.ts";
import { runTrial, targetsOf, type Trial } from "./trial.ts";

/** How many runs may be made, and how many have been. */
export interface Budget {
  readonly runs: number;
  used: number;
}

/** A run that failed, and its number. */
export interface Found {
  readonly trial: Trial;
  readonly run: number;
}

export interface Coverage {
  readonly covered: number;
  readonly total: number;
}

/** What a search has learnt, besides a failure. */
export interface Findings {
  /** Of the first run's points. */
  points?: Coverage;
  pairs?: Coverage;
  /** The first sign that the operation does not repeat under its seed. */
  divergence?: { readonly seed: number; readonly sign: string };
  /** The effects to fail that no run has performed. */
  readonly unperformed: Set<string>;
}

/** A run to make: as `parent`, with one more fault at `parent.points[index]`. */
interface Branch {
  readonly parent: Trial;
  readonly index: number;
}

/** Other orders stop offering their points when there are this many for each run. */
const MOST_BRANCHES_PER_RUN = 20;

export class Search {
  readonly findings: Findings;
  readonly #operation: () => AnyOperation;
  readonly #first: Replay & { seed: number };
  readonly #targets: Targets;
  readonly #budget: Budget;
  readonly #random: () => number;
  #orders = 0;
  #found: Found | undefined;

  constructor(
    operation: () => AnyOperation,
    first: Replay & { seed: number },
    targets: Targets,
    budget: Budget,
  ) {
    this.findings = { unperformed: new Set(targets.effects) };
    this.#operation = operation;
    this.#first = first;
    this.#targets = targets;
    this.#budget = budget;
    this.#random = seededRandom(first.seed, SAMPLING);
  }

  get #left(): number {
    return this.#budget.runs - this.#budget.used;
  }

  /** The simplest failing run that the budget finds, if any. */
  *find(): Operation<Found | undefined> {
    yield* this.#search();
    const { halts, effects } = this.#targets;
    if (this.#found && (halts || effects.length > 0 || this.#first.latency)) {
      yield* this.#confirm(this.#found.trial);
      yield* this.#dropLatency(this.#found.trial);
    }
    return this.#found;
  }

  *#search(): Operation<void> {
    const points = this.#branchesOf(yield* this.#nextOrder());
    const spare = this.#left - points.length;
    const elsewhere: Branch[] = [];
    for (let count = 0; count < spare / 3 && !this.#found; count++) {
      const order = yield* this.#nextOrder();
      if (elsewhere.length > MOST_BRANCHES_PER_RUN * spare) continue;
      for (const branch of this.#branchesOf(order)) elsewhere.push(branch);
    }
    const pairs: Branch[] = [];
    const keep = spare >= 0 ? pairs : undefined;
    this.findings.points = yield* this.#sweep(points, this.#left, keep);
    const forPairs = pairs.length <= this.#left
      ? pairs.length
      : Math.ceil(this.#left * 2 / 3);
    this.findings.pairs = yield* this.#sweep(pairs, forPairs);
    yield* this.#sweep(elsewhere, this.#left);
    while (this.#left > 0 && !this.#found) yield* this.#nextOrder();
  }

  /** The points that come after a run's last fault, and are of a kind that it has not had. */
  #branchesOf(parent: Trial): Branch[] {
    const { replay, points, passed, missed } = parent;
    if (missed) return [];
    return points.flatMap(({ fault }, index) =>
      index < passed || (fault.haltAt ? replay.haltAt : replay.failAt)
        ? []
        : { parent, index }
    );
  }

  /** Makes up to `runs` of the runs in `branches`, spread evenly. The branches of those runs are added to `further`. */
  *#sweep(
    branches: Branch[],
    runs: number,
    further?: Branch[],
  ): Operation<Coverage> {
    const total = branches.length;
    const count = Math.min(total, runs);
    const tried = new Set<number>();
    let covered = 0;
    for (let part = 0; part < count && !this.#found; part++) {
      const from = Math.floor(part * total / count);
      const to = Math.floor((part + 1) * total / count);
      const pick = from + Math.floor(this.#random() * (to - from));
      const trial = yield* this.#follow(branches[pick]);
      tried.add(pick);
      if (!trial.missed) covered++;
      if (trial.failure) yield* this.#findEarliest(branches, tried, pick);
      else if (further) {
        for (const branch of this.#branchesOf(trial)) further.push(branch);
      }
    }
    return { covered, total };
  }

  /** Looks among the skipped branches for one that fails before `failing`: first just before it, by halves, and then from the start. */
  *#findEarliest(
    branches: Branch[],
    tried: Set<number>,
    failing: number,
  ): Operation<void> {
    let passing = failing - 1;
    while (passing >= 0 && !tried.has(passing)) passing--;
    // One run is kept back, to see whether the failure repeats.
    while (failing - passing > 1 && this.#left > 1) {
      const middle = Math.floor((passing + failing) / 2);
      tried.add(middle);
      if ((yield* this.#follow(branches[middle])).failure) failing = middle;
      else passing = middle;
    }
    for (let index = 0; index < failing && this.#left > 1; index++) {
      if (tried.has(index)) continue;
      if ((yield* this.#follow(branches[index])).failure) return;
    }
  }

  *#confirm({ replay }: Trial): Operation<void> {
    if (this.#left === 0) return;
    const found = this.#found;
    const { failure } = yield* this.#run(replay);
    this.#found = found;
    if (!failure) {
      this.#diverged(replay, "the same run failed once, and passed once");
    }
  }

  /** Tries the failing run without latency. That can move its points, so this also searches for its kinds of fault again. */
  *#dropLatency({ replay }: Trial): Operation<void> {
    const { latency, ...first } = this.#first;
    if (!latency || this.#left === 0 || this.findings.divergence) return;
    const { latency: _, ...plain } = replay;
    const found = this.#found;
    const same = yield* this.#run(plain);
    if (same.missed) this.#found = found;
    else if (same.failure) return;
    if (this.#left === 0) return;
    const targets = targetsOf(replay);
    const plainer = new Search(this.#operation, first, targets, this.#budget);
    yield* plainer.#search();
    this.#found = plainer.#found ?? found;
  }

  #nextOrder(): Operation<Trial> {
    const seed = this.#first.seed + this.#orders++;
    return this.#run({ ...this.#first, seed });
  }

  *#follow({ parent, index }: Branch): Operation<Trial> {
    const { replay, points } = parent;
    const trial = yield* this.#run({ ...replay, ...points[index].fault });
    for (let at = 0; at <= index; at++) {
      if (isSame(points[at], trial.points[at])) continue;
      const other = trial.points[at]?.where ?? "not at all";
      const sign = `point ${at + 1} came ${points[at].where} in one run, and ${
        other === points[at].where ? "in a different task" : other
      } in another`;
      this.#diverged(replay, sign);
      break;
    }
    return trial;
  }

  *#run(replay: Replay): Operation<Trial> {
    const run = ++this.#budget.used;
    // A turn clears the counts by which a loop is held, so each run begins as its replay will.
    yield* action<void>(afterTurn, "the next run");
    const trial = yield* runTrial(this.#operation, replay, this.#targets);
    for (const { fault: { failAt } } of trial.points) {
      if (failAt) this.findings.unperformed.delete(failAt.effect);
    }
    if (trial.failure) this.#found = { trial, run };
    return trial;
  }

  #diverged({ seed }: Replay, sign: string): void {
    this.findings.divergence ??= { seed: seed!, sign };
  }
}

function isSame(point: Point, other: Point | undefined): boolean {
  return point.where === other?.where && point.task === other.task;
}
