import {
  type AnyOperation,
  iterateBody,
  primitive,
  type Run,
} from "../../base/mod.ts";
import { Boundary } from "../tree/boundary.ts";
import type { Frame } from "../tree/frame.ts";
import { suspension } from "../waiting/suspension.ts";
import { attach, TaskHandle } from "./task.ts";

/**
 * The boundary of `scope.keep`. Until its body returns it is like any other, so a
 * failure or a halt closes it. Then it stays open, and moves with all that is in
 * it from the caller's fiber to a new, idle one under `target`.
 */
export class Keeper<T> extends Boundary<T> {
  readonly target: Frame;
  /** Set from when the body has returned until the boundary has moved. */
  leaving = false;

  constructor(target: Frame, body: () => AnyOperation<T>) {
    super(iterateBody, body, undefined);
    this.target = target;
  }

  override *openBody(): Run {
    const body = this.source as () => AnyOperation<T>;
    if (!this.target.isClosed()) {
      this.value = yield* primitive(iterateBody<T>, body);
    }
    if (this.target.isClosed()) {
      throw new Error(
        "Cannot keep anything in a scope that has closed: use one that is still open",
      );
    }
    this.leaving = this.children !== undefined || this.env.frame === this;
    return this.leaving ? yield* primitive(() => suspension) : this.value;
  }

  override next(): IteratorResult<unknown, T> {
    const result = super.next();
    if (!this.leaving || !this.isActive()) return result;
    const { fiber, env, source, value } = this;
    const task = new TaskHandle();
    const holder = attach(task, this.target, env, fiber.keptZone(), source)!;
    this.leaving = false;
    // The caller leaves the boundary, and the holder takes its place there, suspended.
    fiber.frame = this.parent!;
    holder.wait = fiber.wait;
    fiber.wait = undefined;
    holder.run = holder.frame = this;
    this.parent = this.fiber = holder;
    return { value, done: true };
  }
}
