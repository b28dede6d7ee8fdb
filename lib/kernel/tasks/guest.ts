import { primitive } from "../../base/mod.ts";
import type { Environment } from "../contexts/environment.ts";
import { stuckBehind } from "../extensions/deadlock.ts";
import type { EnvironmentRef, FiberRef, FrameRef, Owner } from "../refs.ts";
import type { Zone } from "../scheduler/zone.ts";
import { currentFiber, kernel } from "../state.ts";
import { Fiber } from "../tree/fiber.ts";
import type { Child } from "../tree/finalizer.ts";
import type { Frame } from "../tree/frame.ts";
import { Wait, type WaitKind, waitKind } from "../waiting/wait.ts";

/**
 * A fiber that another runtime starts and closes.
 *
 * - It is its parent's oldest child, so the other runtime closes it first.
 * - Once it has done its work, the crash of a child is the other runtime's.
 * - From then on it rests whenever it has no children: it leaves the tree without
 *   closing. Only a `Scope` that was taken inside then keeps it in memory, and
 *   starting a task in that scope brings it back.
 */
export interface GuestRef extends FiberRef {
  /** The end of the body: waits to be halted, and rests whenever the fiber has no children. */
  stay(): Generator<unknown, never>;
  /** Whether the fiber cannot go on until the running one has. */
  waitsForCurrent(): boolean;
}

/** The other runtime's side of a guest. */
export interface GuestOwner extends Owner<undefined> {
  /** Takes the failure of a child that the work left behind. The fiber goes on until it is halted. */
  crashed(error: unknown): void;
  /** Told when the fiber starts to rest, and so need not be closed. */
  rested(): void;
  /** Told when the fiber must be closed again. */
  revived(): void;
  /** Whether the other runtime would have closed the fiber by now, had it not been resting. */
  hasEnded(): boolean;
}

const vacancy: WaitKind<void> = /* @__PURE__ */ waitKind({
  describe: () => "suspend",
});

class GuestFiber extends Fiber implements GuestRef {
  declare owner: GuestOwner;
  staying = false;
  resting = false;

  *stay(): Generator<unknown, never> {
    this.staying = true;
    for (;;) {
      if (this.children === undefined && this.isActive()) this.rest();
      yield* primitive(() => new Wait(vacancy, undefined));
    }
  }

  waitsForCurrent(): boolean {
    return stuckBehind(currentFiber()).has(this);
  }

  override isClosed(): boolean {
    return super.isClosed() ||
      (this.resting && (this.parent!.isClosed() || this.owner.hasEnded()));
  }

  override link(child: Child): void {
    super.link(child);
    this.revive();
  }

  override unlink(child: Child): void {
    super.unlink(child);
    // The body looks in its turn, by when a child that failed has reported that.
    if (this.children === undefined && this.wait?.kind === vacancy) {
      this.wait.resolve(undefined);
    }
  }

  override crash(error: unknown, stamp?: number): void {
    if (this.staying && this.isActive()) this.owner.crashed(error);
    else super.crash(error, stamp);
  }

  private rest(): void {
    if (this.resting) return;
    kernel.observers?.tell("settled", this);
    this.resting = true;
    this.parent!.unlink(this);
    this.owner.rested();
  }

  private revive(): void {
    if (!this.resting) return;
    this.resting = false;
    this.parent!.link(this);
    this.parent!.children = this;
    kernel.observers?.tell("started", this);
    this.owner.revived();
  }
}

/** Makes a guest under `parent`. It is not started. */
export function createGuest(
  parent: FrameRef,
  env: EnvironmentRef,
  zone: Zone | undefined,
  owner: GuestOwner,
): GuestRef {
  const frame = parent as Frame;
  // The list is a ring, so its newest entry becomes the oldest by being named first.
  return frame.children = new GuestFiber(
    frame,
    env as Environment,
    zone,
    owner,
    undefined,
  ).enterTree();
}
