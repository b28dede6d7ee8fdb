import type { Run } from "../../base/mod.ts";
import { enterZone, type Zone } from "../scheduler/zone.ts";
import { currentFiber } from "../state.ts";
import type { BoundaryRef } from "../refs.ts";
import { Boundary } from "./boundary.ts";
import type { Frame } from "./frame.ts";

class ZonedBoundary<T> extends Boundary<T> {
  readonly zone: Zone;

  constructor(zone: Zone, open: (source: never) => Run<T>, source: unknown) {
    super(open, source, undefined);
    this.zone = zone;
  }

  override advance(): boolean {
    const { fiber } = this;
    const outer = fiber.keptZone();
    // Children copy the fiber's zone. The scheduler does not read it during a step.
    fiber.zone = this.zone;
    try {
      return enterZone(this.zone, advance, this);
    } finally {
      fiber.zone = outer;
    }
  }
}

function advance(frame: Frame): boolean {
  return Boundary.prototype.advance.call(frame);
}

/** A boundary with a zone of its own. Its body, its cleanup and the tasks that it starts all run there, and its caller never does. */
export function zonedBoundary<T, S>(
  zone: Zone,
  open: (source: S) => Run<T>,
  source: S,
): BoundaryRef<T> {
  return new ZonedBoundary(zone, open, source);
}

/** The zone of the running task. */
export function currentZone(): Zone | undefined {
  return currentFiber().keptZone();
}
