import {
  type AnyOperation,
  causes,
  ENDED,
  iterateBody,
  type Run,
  suppress,
} from "../base/mod.ts";
import {
  boundary,
  type BoundaryRef,
  createChild,
  currentFrame,
  currentZone,
  type FiberRef,
  type FrameRef,
  haltBecause,
  MAY_GIVE_UP,
  nobodyToGiveWayTo,
  type Owner,
  Place,
  traced,
  type Zone,
} from "../kernel/mod.ts";
import { startGivingWay } from "../operations/give-way.ts";

/** A reason to halt a body. */
export interface Trigger {
  /** What the task tree calls it. */
  readonly name: string;
  /**
   * A deadline cannot pass until the body waits, so it is armed only then. When it
   * passes, every ready task runs first: one may be carrying a result that came in time.
   */
  readonly isDeadline: boolean;
  /** Starts to watch. `cut` may be fired at once. */
  arm(cut: Firable): void;
  disarm(cut: Firable): void;
  /** What to throw once the body has been torn down. */
  reason(): unknown;
}

/** What a trigger acts on. */
export interface Firable {
  fire(): void;
}

/**
 * Runs a body as a boundary, unless a trigger fires first: then it halts the body
 * and throws the trigger's reason.
 *
 * The trigger fails nothing by itself. The reason is thrown from here, after the
 * teardown, so its stack shows the caller, and a halt from outside drops it.
 */
export class CutShort<T> implements Run<T>, Firable {
  readonly caller: FrameRef = currentFrame();
  readonly body: BoundaryRef<T>;
  readonly operation: () => AnyOperation<T>;
  readonly trigger: Trigger;
  /** Tasks that are ready run before the body starts, as they do before a member of `race`. */
  queueing: Run<void> | undefined = nobodyToGiveWayTo()
    ? undefined
    : startGivingWay(Place.Behind);
  armed = false;
  /** The caller's, once armed. */
  zone: Zone | undefined = undefined;
  triggered = false;
  /** The trigger's reason, once it has been asked for. */
  given: { reason: unknown } | undefined = undefined;

  constructor(body: () => AnyOperation<T>, trigger: Trigger) {
    this.body = boundary(openBody<T>, this, MAY_GIVE_UP);
    this.operation = body;
    this.trigger = trigger;
  }

  next(): IteratorResult<unknown, T> {
    if (this.queueing !== undefined) {
      const queued = this.queueing.next();
      if (!queued.done) return queued;
      this.queueing = undefined;
    }
    if (this.triggered) return this.tearDown();
    const result = this.body.next();
    if (!result.done && !this.armed && this.body.isActive()) this.arm();
    return result;
  }

  /** Lets the halted body close, and then throws the trigger's reason. */
  tearDown(): IteratorResult<unknown, T> {
    try {
      const result = this.body.next();
      if (!result.done) return result;
    } catch (error) {
      const cause = this.thrown();
      throw causes(error).includes(cause) ? error : suppress(error, cause);
    }
    throw this.thrown();
  }

  return(value?: T): IteratorResult<unknown, T> {
    this.queueing?.return?.();
    return this.body.return(value);
  }

  reason(): unknown {
    return (this.given ??= { reason: this.trigger.reason() }).reason;
  }

  /** A reason that an abort signal needed earlier was made without the caller on the stack. */
  thrown(): unknown {
    return this.given ? traced(this.reason()) : this.reason();
  }

  arm(): void {
    this.zone = currentZone();
    this.armed = true;
    this.trigger.arm(this);
    this.body.defer(disarm, this as CutShort<unknown>);
  }

  /** The trigger acts through a short task beside the body, so that a pause holds it back too. */
  fire(): void {
    const { caller, zone } = this;
    if (!this.body.isActive()) return;
    createChild(caller, caller.env, zone, new Watcher(this)).start();
  }
}

function disarm(cut: CutShort<unknown>): Run {
  cut.trigger.disarm(cut);
  return ENDED;
}

function openBody<T>(cut: CutShort<T>): Run<T> {
  if (!cut.trigger.isDeadline) cut.arm();
  return iterateBody(cut.operation);
}

/** Owns the task that halts the body once the trigger has fired. */
class Watcher implements Owner<undefined> {
  readonly cut: CutShort<unknown>;

  constructor(cut: CutShort<unknown>) {
    this.cut = cut;
  }

  open(): Run {
    return this.cut.trigger.isDeadline ? startGivingWay(Place.Last) : ENDED;
  }

  bodyEnded(watcher: FiberRef): void {
    const { cut } = this;
    if (watcher.wasStopped() || !cut.body.isActive()) return;
    cut.triggered = true;
    haltBecause(cut.body, () => cut.reason());
  }

  settled(): void {}

  namesake(): unknown {
    return this.cut.trigger;
  }
}
