/**
 * Finds the points at which a halt from outside can land in a task, and halts the
 * task at one of them. They are of two kinds.
 *
 * - Between two steps, where another task could run. Not after a step that is
 *   nested in another, and not before a fiber that must resume next.
 * - Within a step, where a looping fiber would be held: at a wait that is over,
 *   and on entering a boundary. The fiber is held there just until the halt.
 *
 * A wait that parks is one point. A wait that the host ends is a second point as
 * it ends, since the work is done by then and the task has not been told.
 *
 * @module
 */
import type { FiberRef, Observer } from "../refs.ts";
import { Count, isLooping } from "../scheduler/loops.ts";
import { wake } from "../scheduler/scheduler.ts";
import { kernel } from "../state.ts";
import { Place, Status } from "../status.ts";
import type { Fiber } from "../tree/fiber.ts";
import type { Wait } from "../waiting/wait.ts";
import { nameOf, waitOf } from "./describe.ts";
import { addObserver, removeObserver } from "./observers.ts";

/** Chooses where a task is halted. `task` numbers the fibers as they start, and `where` may hold the user's text. */
export interface HaltChooser {
  /** Asked at each point until it says yes. */
  haltsAt(task: number, where: string): boolean;
  /** Told just before the halt. */
  halting(): void;
}

interface Watched {
  readonly number: number;
  readonly name: string;
  /** The fiber that was running when this one was made. */
  readonly creator: Fiber | undefined;
  /** The wait that its last step ended in. */
  parkedOn: Wait | undefined;
  /** Whether it was held as a loop. How often that happens depends on the host's speed, so it adds no point. */
  wasHeld: boolean;
}

class HaltPoints implements Observer {
  readonly root: Fiber;
  readonly chooser: HaltChooser;
  readonly fibers = new WeakMap<Fiber, Watched>();
  count = 0;
  /** The fiber at the chosen point, from the choice until the halt. */
  chosen: Fiber | undefined = undefined;

  constructor(root: Fiber, chooser: HaltChooser) {
    this.root = root;
    this.chooser = chooser;
    this.watch(root, undefined);
  }

  watch(fiber: Fiber, creator: Fiber | undefined): void {
    this.fibers.set(fiber, {
      number: this.count++,
      name: nameOf(fiber),
      creator,
      parkedOn: undefined,
      wasHeld: false,
    });
  }

  started(fiber: Fiber): void {
    if (this.fibers.has(fiber.parent!.fiber)) this.watch(fiber, kernel.current);
  }

  passing(fiber: Fiber): void {
    const watched = this.fibers.get(fiber);
    if (!watched || this.chosen || !this.root.isActive()) return;
    const { wait } = fiber;
    const { number, name, parkedOn, wasHeld } = watched;
    watched.wasHeld = false;
    if (wasHeld || isLooping(fiber) || !this.canBeHeld(fiber)) return;
    if (wait && wait === parkedOn && !wait.kind.external) return;
    const where = wait
      ? `as ${name}'s wait on ${wait.kind.describe(wait)} ended`
      : `as ${name} entered a scope or passed a wait`;
    if (!this.chooser.haltsAt(number, where)) return;
    this.chosen = fiber;
    fiber.waits = Count.Looping;
  }

  /** A halt ends any loop. And code that starts a task on the spot, and does not wait for it, relies on its first step. */
  canBeHeld(fiber: Fiber): boolean {
    for (let inner = fiber; !inner.interruption;) {
      const creator = this.fibers.get(inner)?.creator;
      if (creator?.status !== Status.Running) return true;
      if (!inner.owner.blocksParent?.()) return false;
      inner = creator;
    }
    return false;
  }

  stepped(fiber: Fiber): void {
    const watched = this.fibers.get(fiber);
    if (!watched || !this.root.isActive()) return;
    watched.parkedOn = fiber.wait;
    watched.wasHeld = fiber.status === Status.Held;
    if (kernel.current && this.fibers.has(kernel.current)) return;
    if (kernel.queue.ready.first?.place === Place.Next) return;
    if (!this.chosen) {
      const where = describeStep(fiber, watched.name);
      if (watched.wasHeld || !this.chooser.haltsAt(watched.number, where)) {
        return;
      }
    }
    this.halt(this.chosen ?? fiber);
  }

  halt(chosen: Fiber): void {
    this.chooser.halting();
    chosen.waits = 0;
    this.root.haltNow();
    // The halt has not reached it yet, so it goes on before any other, as it would have.
    if (chosen.status === Status.Held) wake(chosen, Place.Next);
  }
}

function describeStep(fiber: Fiber, name: string): string {
  if (fiber.isClosed()) return `as ${name} ended`;
  const wait = waitOf(fiber);
  return wait ? `while ${name} waited on ${wait}` : `as ${name} gave way`;
}

/** Offers `chooser` each point of a task that has not run yet. Returns the function that stops. */
export function watchHaltPoints(
  root: FiberRef,
  chooser: HaltChooser,
): () => void {
  const observer = new HaltPoints(root as Fiber, chooser);
  addObserver(observer);
  return () => removeObserver(observer);
}
