import { ENDED, type Linked, type Run } from "../../base/mod.ts";
import type { Environment } from "../contexts/environment.ts";
import type { FinalizerRef } from "../refs.ts";
import type { Fiber } from "./fiber.ts";
import type { Frame } from "./frame.ts";

/** What a frame must close before it ends. */
export type Child = Fiber | Finalizer;

/** Cleanup that a frame runs as it closes, in its turn among the child fibers. */
export class Finalizer implements FinalizerRef, Linked<Child> {
  declare before: Child | undefined;
  declare after: Child | undefined;
  declare parent: Frame;
  /** The lexical layer in which it was registered, if any. */
  declare readonly layer: Environment | undefined;
  declare readonly start: (a: never, b: never) => Run;
  declare readonly a: unknown;
  declare readonly b: unknown;

  constructor(
    parent: Frame,
    layer: Environment | undefined,
    start: (a: never, b: never) => Run,
    a: unknown,
    b: unknown,
  ) {
    this.before = undefined;
    this.after = undefined;
    this.parent = parent;
    this.layer = layer;
    this.start = start;
    this.a = a;
    this.b = b;
  }

  get isFiber(): false {
    return false;
  }

  cancel(): void {
    this.parent.unlink(this);
  }

  /** Starts the cleanup, with the context values of the place where it was registered. */
  close(): Run {
    const { parent, layer } = this;
    this.cancel();
    while (parent.env.lexical && parent.env.frame === parent) {
      parent.env = parent.env.parent!;
    }
    if (layer?.frame === parent) parent.env = layer;
    try {
      return this.start(this.a as never, this.b as never);
    } catch (error) {
      parent.record(error);
      return ENDED;
    }
  }
}
