import type { Run } from "../../base/mod.ts";
import type { FiberRef, FrameRef, Owner } from "../refs.ts";
import { currentFiber } from "../state.ts";
import { crashWith, fork } from "../tree/fiber.ts";
import type { Frame } from "../tree/frame.ts";
import {
  Wait,
  type WaitKind,
  waitKind,
  type WaitRef,
} from "../waiting/wait.ts";
import { stopTogether } from "./together.ts";

/** The work that a pool does, one task for each `S`. */
export interface PoolWork<S> {
  /** The function that the tasks are named after. */
  readonly fn: unknown;
  open(job: S): Run;
  /** Takes the result of a job whose body has returned. */
  returned(job: S, value: unknown): void;
}

/** Tasks that the running boundary starts over time, and that fail and stop together as the members of `all` do. */
export interface PoolRef<S> {
  /** How many tasks have been added and have not closed. */
  readonly size: number;
  add(job: S): void;
  /** Waits until fewer than `limit` tasks are left. Once a task has begun to fail it waits for ever, as the crash is coming. */
  untilBelow(limit: number): Run<void>;
  /** Tells every task to stop. */
  stop(): void;
}

class Pool<S> implements PoolRef<S>, Owner<S> {
  readonly frame: Frame = currentFiber().frame;
  readonly work: PoolWork<S>;
  size = 0;
  failing = false;
  /** The caller's wait, whose handle is its limit. */
  wait: WaitRef<void, Pool<unknown>, number> | undefined = undefined;

  constructor(work: PoolWork<S>) {
    this.work = work;
  }

  add(job: S): void {
    this.size++;
    fork(this.frame.fiber, this, job).start();
  }

  untilBelow(limit: number): Run<void> {
    return new Wait(room, this as Pool<unknown>, limit);
  }

  stop(): void {
    if (this.size > 0) stopTogether(this.tasks());
  }

  tasks(): FiberRef[] {
    return this.frame.childFibers().filter(({ owner }) => owner === this);
  }

  open(job: S): Run {
    return this.work.open(job);
  }

  namesake(): unknown {
    return this.work.fn;
  }

  blocksParent(): boolean {
    return this.wait !== undefined;
  }

  bodyEnded(fiber: FiberRef, value: unknown, job: S): void {
    if (fiber.failures || fiber.wasStopped()) this.failing = true;
    else this.work.returned(job, value);
  }

  settled(fiber: FiberRef, parent: FrameRef): void {
    this.size--;
    if (fiber.failures) crashWith(parent, fiber);
    else this.check();
  }

  check(): void {
    const { wait } = this;
    if (wait && !this.failing && this.size < wait.handle!) wait.resolve();
  }
}

const room: WaitKind<void, Pool<unknown>, number> = /* @__PURE__ */ waitKind({
  describe: () => "map",
  members: ({ subject }) => subject.tasks(),
  begin(wait): void {
    wait.subject.wait = wait;
    wait.subject.check();
  },
  end(wait, delivered): void {
    wait.subject.wait = undefined;
    if (delivered && wait.subject.failing) wait.restart();
  },
});

/** Makes a pool in the running scope. */
export function createPool<S>(work: PoolWork<S>): PoolRef<S> {
  return new Pool(work);
}
