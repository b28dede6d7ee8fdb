import { primitive, type Run } from "../../base/mod.ts";
import type { FiberRef, FrameRef, Owner } from "../refs.ts";
import { countWait } from "../scheduler/loops.ts";
import { currentFiber, kernel } from "../state.ts";
import { Place } from "../status.ts";
import { crashWith, fork } from "../tree/fiber.ts";
import type { Frame } from "../tree/frame.ts";
import {
  Wait,
  type WaitKind,
  waitKind,
  type WaitRef,
} from "../waiting/wait.ts";
import { stopTogether } from "./together.ts";

/** A sequence of jobs, numbered from 0, for a pool to run. */
export interface PoolWork {
  /** The most tasks to have at once. */
  readonly limit: number;
  /** The function that the tasks are named after. */
  readonly fn: unknown;
  /** Reads the next job, as the pool's caller, and says whether there was one. */
  read(): boolean;
  open(job: number): Run;
  /** Takes the result of a job whose body has returned. */
  returned(job: number, value: unknown): void;
}

/** At most this many jobs are read in a row before any of them gets to run. */
const LONGEST_READ = 1024;

/** Tasks that are started as there is room, and that fail and stop together as the members of `all` do. */
class Pool implements Owner<number> {
  readonly frame: Frame = currentFiber().frame;
  readonly work: PoolWork;
  started = 0;
  /** How many tasks have started and not closed. */
  size = 0;
  exhausted = false;
  /** Set as soon as a task's body fails, which may be long before it has closed. */
  failing = false;
  wait: WaitRef<void, Pool> | undefined = undefined;

  constructor(work: PoolWork) {
    this.work = work;
  }

  hasRoom(): boolean {
    return this.size < this.work.limit && !this.exhausted && !this.failing &&
      this.frame.isActive();
  }

  startNext(): void {
    this.exhausted = !this.work.read();
    // Reading runs the user's code, which may have halted the caller.
    if (this.exhausted || !this.frame.isActive()) return;
    this.size++;
    fork(this.frame.fiber, this, this.started++).start();
  }

  tasks(): FiberRef[] {
    return this.frame.childFibers();
  }

  open(job: number): Run {
    return this.work.open(job);
  }

  namesake(): unknown {
    return this.work.fn;
  }

  blocksParent(): boolean {
    return this.frame.isActive();
  }

  bodyEnded(fiber: FiberRef, value: unknown, job: number): void {
    if (fiber.failures || fiber.wasStopped()) this.failing = true;
    else this.work.returned(job, value);
  }

  settled(fiber: FiberRef, parent: FrameRef): void {
    const { wait } = this;
    this.size--;
    if (fiber.failures) return crashWith(parent, fiber);
    if (wait === undefined || wait.isOver() || this.failing) return;
    if (this.hasRoom()) this.refill(wait);
    if (this.size === 0) wait.resolve();
  }

  /** Starts the next job on the caller's behalf, which spares the caller a step. It still counts as one of the caller's waits. */
  refill(wait: WaitRef<void, Pool>): void {
    const { fiber } = this.frame;
    if (kernel.pauses?.covers(fiber) || countWait(fiber)) return wait.resolve();
    const outer = kernel.current;
    kernel.current = fiber;
    try {
      this.startNext();
    } catch (error) {
      wait.reject(error);
    } finally {
      kernel.current = outer;
    }
  }
}

const working: WaitKind<void, Pool> = /* @__PURE__ */ waitKind({
  describe: () => "map",
  givesWay: Place.Last,
  members: ({ subject }) => subject.tasks(),
  begin(wait): void {
    const pool = wait.subject;
    pool.wait = wait;
    if (pool.hasRoom()) wait.resolve();
  },
  end(wait): void {
    wait.subject.wait = undefined;
  },
});

/** Runs every job, each in a task under the running boundary, which must have no other tasks. */
export function* runPool(work: PoolWork): Generator<unknown, void> {
  const pool = new Pool(work);
  const progress = primitive(() => new Wait(working, pool));
  try {
    for (;;) {
      for (let read = 0; read < LONGEST_READ && pool.hasRoom(); read++) {
        pool.startNext();
      }
      if (pool.exhausted && pool.size === 0 && !pool.failing) return;
      yield* progress;
    }
  } finally {
    stopTogether(pool.tasks());
  }
}
