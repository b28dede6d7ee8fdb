import {
  type AnyOperation,
  HaltError,
  iterateResult,
  merge,
  type Operation,
  own,
  primitivesOf,
  type Run,
} from "../../base/mod.ts";
import type { FiberRef, FrameRef, Owner } from "../refs.ts";
import { currentFiber } from "../state.ts";
import { crashWith, fork } from "../tree/fiber.ts";
import { suspension } from "../waiting/suspension.ts";
import {
  Wait,
  type WaitKind,
  waitKind,
  type WaitRef,
} from "../waiting/wait.ts";
import { stopTogether } from "./together.ts";

const providing = /* @__PURE__ */ primitivesOf(provide);

export type ResourceBody = (
  provide: (value: unknown) => Operation<void>,
) => AnyOperation;

/** The link between a resource and the caller that waits for it, until it provides. */
class Provision implements Owner<ResourceBody> {
  /** Both are there only while the resource is setting up. */
  declare caller: WaitRef<unknown, ResourceBody, Provision> | undefined;
  declare fiber: FiberRef | undefined;
  declare failed: boolean;

  constructor(caller: WaitRef<unknown, ResourceBody, Provision>) {
    this.caller = caller;
    this.fiber = undefined;
    this.failed = false;
  }

  open(body: ResourceBody): Run {
    return iterateResult(
      body,
      body((value) => providing(this, value)),
    );
  }

  blocksParent(): boolean {
    return this.caller !== undefined;
  }

  settled(fiber: FiberRef, parent: FrameRef): void {
    const { caller } = this;
    const { failures } = fiber;
    this.fiber = undefined;
    if (caller === undefined) {
      if (failures) crashWith(parent, fiber);
    } else if (failures) {
      this.failed = true;
      caller.reject(merge(failures));
    } else {
      this.failed = !fiber.wasStopped();
      caller.reject(
        fiber.wasStopped() ? new HaltError() : own(
          new Error(
            "Cannot use a resource that ended without a value: its body must yield* provide(value)",
          ),
        ),
      );
    }
  }
}

function provide(provision: Provision, value: unknown): Run<void> {
  const { caller } = provision;
  provision.caller = provision.fiber = undefined;
  caller?.resolve(value);
  return suspension;
}

const setUp: WaitKind<unknown, ResourceBody, Provision> =
  /* @__PURE__ */ waitKind({
    describe: () => "resource",
    members: ({ handle }) => handle!.fiber ? [handle!.fiber] : [],
    begin(wait): void {
      const provision = wait.handle = new Provision(wait);
      provision.fiber = fork(currentFiber(), provision, wait.subject);
      provision.fiber.startNow();
    },
    end(wait, delivered): void {
      const provision = wait.handle!;
      provision.caller = undefined;
      if (provision.fiber) stopTogether([provision.fiber]);
      // The caller was halted just as the resource failed.
      if (!delivered && provision.failed) throw wait.value;
    },
  });

/** Runs `body` as a child task, and ends with the value that it provides. */
export function startResource(body: ResourceBody): Run {
  return new Wait(setUp, body);
}
