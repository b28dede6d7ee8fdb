import { Frame } from "../../kernel/frame.ts";
import type { Run } from "../../base/mod.ts";
import { currentFiber, kernel } from "../../kernel/state.ts";
import { NEW, UNINTERRUPTED } from "../../kernel/status.ts";
import type { Zone } from "../../kernel/zone.ts";

/**
 * A boundary with a zone of its own. Its body, its cleanup and the tasks that it
 * starts all run there, and its caller never does.
 */
export class ZonedFrame<T, S> extends Frame<T> {
  readonly zone: Zone;
  /** Whether a failure inside came before any halt from outside. */
  crashedFirst = false;

  constructor(zone: Zone, open: (source: S) => Run<T>, source: S) {
    super(currentFiber().frame, open, source);
    this.zone = zone;
  }

  override advance(): boolean {
    const { fiber } = this;
    const outer = fiber.zone;
    const known = kernel.zone;
    // Children copy the fiber's zone. The scheduler does not read it during a step.
    fiber.zone = kernel.zone = this.zone;
    try {
      return this.zone.runInAsyncScope(advance, null, this);
    } finally {
      fiber.zone = outer;
      kernel.zone = known;
    }
  }

  override crash(error: unknown, stamp?: number): void {
    this.crashedFirst ||= this.interruption === UNINTERRUPTED;
    super.crash(error, stamp);
  }

  /** Whether a halt from outside kept the body from starting or from ending. */
  wasHalted(): boolean {
    return this.state === NEW || (this.wasStopped() && !this.crashedFirst);
  }
}

function advance(frame: Frame): boolean {
  return Frame.prototype.advance.call(frame);
}
