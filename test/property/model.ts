/**
 * What a program knows about itself as it runs, and the rules that it holds the
 * kernel to. Nothing here predicts a schedule: each rule is checked at the
 * moment the program's own code runs, so it holds for every order of tasks.
 */
import {
  causes,
  createChannel,
  createQueue,
  createSemaphore,
  createSignal,
  type Scope,
  type Task,
} from "@espalier/core";
import { kernel } from "../../lib/kernel/state.ts";
import type { VirtualClock } from "../../lib/testing/virtual-clock.ts";

/** A scope: a task's, a boundary's or a finalizer's. */
export class Region {
  /** The tasks, resources and finalizers that it must close, oldest first. */
  readonly entries: Region[] = [];
  /** The scope that holds it, if it is a task. */
  readonly parent: Region | undefined;
  /** Where an escape from here goes. */
  exit: Region | undefined;
  scope: Scope | undefined;
  /** The code whose contexts `scope` holds. */
  flow: Flow | undefined;
  task: Task<unknown> | undefined;
  /** For `all` and the like: the code that waits for the members. */
  caller: Flow | undefined;
  /** For a resource that has not provided yet: the code that waits for it. */
  awaitedBy: Flow | undefined;
  isFinalizer = false;
  /** It has no body, and closes when it is stopped. */
  bodiless = false;
  supervises = false;
  /** For a race: the first member to return stops it. */
  races = false;
  /** Whether its failure crashes its parent for certain. */
  crashesParent = false;
  /** It came after its parent's body had ended, so older entries may be closing already. */
  late = false;

  /** It has been halted or crashed for certain, so its body must not go on. */
  mustStop = false;
  /** Something has happened that allows its body to be stopped. */
  mayStop = false;
  /** It has been told to stop, but need not unwind before its turn comes. */
  doomed = false;
  started = false;
  bodyEnded = false;
  /** What its body threw, if anything. */
  thrown: unknown[] = [];
  /** The errors that were not its teardown's when it was first halted. */
  beforeHalt: unknown[] | undefined;
  completed = false;
  escaped = false;
  closed = false;

  constructor(parent: Region | undefined, exit: Region | undefined) {
    this.parent = parent;
    this.exit = exit;
    parent?.add(this);
  }

  add(entry: Region): void {
    entry.late = this.mayBeClosing();
    this.entries.push(entry);
  }

  isLive(): boolean {
    return this.isFinalizer
      ? !this.bodyEnded || this.entries.some((entry) => entry.isLive())
      : this.started && !this.closed;
  }

  mayBeClosing(): boolean {
    return this.bodiless ? this.mayBeStopped() : this.bodyEnded;
  }

  /** Whether the body has ended, and everything newer than `entry` has closed. */
  isTurnOf(entry: Region): boolean {
    // Members of `all` and `race` are told together, and stop at their next wait.
    if (this.caller) return this.mayBeClosing() || this.mayBeStopped();
    const newer = this.entries.slice(this.entries.indexOf(entry) + 1);
    return this.mayBeClosing() &&
      newer.every((other) => other.late || !other.isLive());
  }

  mayBeStopped(): boolean {
    return this.mayStop ||
      Boolean((this.caller ?? this.awaitedBy)?.mayStop()) ||
      Boolean(this.parent?.isTurnOf(this));
  }

  stop(): void {
    this.mustStop = this.mayStop = true;
  }
}

/** A stretch of code that is halted as one: a scope's body, or a block with rules of its own. */
export class Flow {
  readonly world: World;
  readonly region: Region;
  /** The code that started it. */
  readonly creator: Flow | undefined;
  /** Whether it runs in its creator's task, and is halted with it. */
  inline = true;
  /** Whether it is the whole body of `region`. */
  isBody = false;
  /** Cleanup and shields, which no halt from outside may stop. */
  protected = false;
  /** Protected code waits for it, so it must not wait for ever. */
  bounded: boolean;
  /** An escape from within gives up the rest of a block, even a protected one. */
  abandoned = false;
  /** It waits for a task, and so is given up too if that task escapes. */
  joins = false;
  unwound = false;
  /** What the context must read here. */
  value: number;

  constructor(world: World, region: Region, creator?: Flow) {
    this.world = world;
    this.region = region;
    this.creator = creator;
    this.bounded = creator?.bounded ?? false;
    this.value = creator?.value ?? 0;
  }

  nested(): Flow {
    return new Flow(this.world, this.region, this);
  }

  cleanup(): Flow {
    const flow = this.nested();
    flow.protected = flow.bounded = true;
    return flow;
  }

  /** The body of a new boundary. */
  boundary(): Flow {
    const region = new Region(undefined, this.region.exit);
    const flow = new Flow(this.world, region, this);
    flow.isBody = true;
    return flow;
  }

  /** The body of a new task in `parent`. */
  fork(parent: Region): Flow {
    const flow = new Flow(this.world, new Region(parent, parent.exit), this);
    flow.isBody = true;
    flow.inline = false;
    return flow;
  }

  /** The flow that takes this one with it when it is halted. */
  outer(): Flow | undefined {
    return this.inline && !this.protected ? this.creator : undefined;
  }

  mustStop(): boolean {
    return this.unwound || (this.isBody && this.region.mustStop) ||
      (this.outer()?.mustStop() ?? false);
  }

  isDoomed(): boolean {
    return (this.isBody && this.region.doomed) ||
      (this.outer()?.isDoomed() ?? false);
  }

  mayStop(): boolean {
    return this.abandoned || (this.joins && this.world.escaped) ||
      (this.isBody && this.region.mayBeStopped()) ||
      (this.outer()?.mayStop() ?? false);
  }

  /** The code is going on after a wait, or beginning. */
  resumed(): void {
    if (this.mustStop() || this.isDoomed()) {
      this.world.broke("code ran after a halt");
    }
  }

  /** The code has been halted at a wait. */
  halted(): void {
    if (!this.mayStop()) {
      this.world.broke(
        "code was halted that was protected, or not next to close",
      );
    }
    this.unwind();
  }

  unwind(): void {
    this.unwound = true;
    if (!this.isBody) this.outer()?.unwind();
  }
}

/** A wait that has begun and not ended. */
export interface Pending {
  readonly flow: Flow;
  /** Whether it may rightly be waiting when nothing else can happen. */
  readonly mayLast: () => boolean;
}

interface Thrown {
  readonly id: number;
  readonly fiber: unknown;
  reported: boolean;
}

/** The books of one run. */
export class World {
  readonly broken = new Set<string>();
  readonly regions: Region[] = [];
  readonly waits = new Set<Pending>();
  /** Acquisitions that are not released yet. */
  readonly #held = new Set<{ what: string }>();
  readonly #errors = new Map<unknown, Thrown>();
  /** Whether errors have been handed over and thrown again, which changes their order. */
  relayed = false;
  escaped = false;
  /** Timers that the library has set, and that have neither fired nor been cleared. */
  timers = 0;
  /** Errors that the library makes, and may rightly throw in this run. */
  readonly expected: RegExp[] = [];
  /** The region of each of the kernel's fibers. */
  readonly tasks = new Map<unknown, Region>();
  readonly clock: VirtualClock;
  readonly queue = createQueue<number>();
  put = 0;
  taken = 0;
  readonly semaphore = createSemaphore(1);
  holder: Region | undefined;
  /** Whether promise callbacks have something to do before the next timer. */
  needsTicks = false;
  /** What has happened, in order, if that is being compared between runs. */
  trace: unknown[] | undefined;
  /** The signal and the channel that any statement may send to or read. */
  readonly broadcasts = [createSignal<number>(), createChannel<number>()];
  /** The last item sent to each. */
  readonly sent = [0, 0];
  #tokens = 0;

  constructor(clock: VirtualClock) {
    this.clock = clock;
  }

  broke(rule: string): void {
    this.broken.add(rule);
  }

  token(): number {
    return ++this.#tokens;
  }

  acquire(what: string): { what: string } {
    const held = { what };
    this.#held.add(held);
    return held;
  }

  release(held: { what: string }): void {
    if (!this.#held.delete(held)) this.broke(`${held.what} was released twice`);
  }

  /** A value to throw at once. Any value must do. */
  failure(variant: number): unknown {
    const id = this.token();
    const error = variant === 0 && !this.#errors.has(undefined)
      ? undefined
      : variant === 1
      ? Symbol(id)
      : variant === 2
      ? Object.create(null)
      : variant % 2
      ? new Failure(id)
      : `failure ${id}`;
    this.#errors.set(error, { id, fiber: kernel.current, reported: false });
    return error;
  }

  /** An error has reached someone, or the program's own `finally` has dropped it. */
  report(error: unknown): void {
    const found = causes(error);
    if (found.length === 1 && found[0] !== error) {
      this.broke("a single failure was wrapped");
    }
    const latest = new Map<unknown, number>();
    for (const cause of found) {
      const thrown = this.#errors.get(cause);
      if (thrown) {
        const { id, fiber } = thrown;
        if (fiber && !this.relayed && id < (latest.get(fiber) ?? 0)) {
          this.broke("one task's errors were listed out of order");
        }
        latest.set(fiber, id);
        thrown.reported = true;
      } else if (!this.expected.some((text) => text.test(String(cause)))) {
        this.broke(`an error came from nowhere: ${String(cause)}`);
      }
    }
  }

  close(region: Region): void {
    if (region.entries.some((entry) => entry.isLive())) {
      this.broke("a scope ended before everything in it had");
    }
    region.closed = true;
  }

  settled(region: Region, failed: boolean): void {
    this.close(region);
    const { parent } = region;
    if (!parent && this.timers > 0) this.broke("a timer outlived its task");
    if (!parent || parent.supervises) return;
    if (failed && region.crashesParent) parent.stop();
    else if (failed) parent.mayStop = true;
  }

  /** No task is ready. */
  checkAtRest(timersLeft: boolean): void {
    for (const { flow, mayLast } of this.waits) {
      if (flow.mustStop()) this.broke("a halt did not get through");
      if (!timersLeft && !mayLast()) this.broke("a task was never woken");
    }
  }

  checkAtEnd(): void {
    for (const { what } of this.#held) this.broke(`${what} was never released`);
    for (const { reported } of this.#errors.values()) {
      if (!reported) this.broke("an error was lost");
    }
  }
}

/** Not an `Error`, whose stack trace would cost more than the run. */
export class Failure {
  readonly message: string;

  constructor(id: number) {
    this.message = `failure ${id}`;
  }
}
