import {
  checkBody,
  HaltError,
  iterateResult,
  merge,
  type Operation,
  primitive,
  type Requirements,
  type Run,
} from "../base/mod.ts";
import { type Fiber, firstStamp, fork, type Owner } from "../kernel/fiber.ts";
import type { Frame } from "../kernel/frame.ts";
import { runNow } from "../kernel/scheduler.ts";
import { currentFiber, kernel } from "../kernel/state.ts";
import { suspension } from "../kernel/suspension.ts";
import { MAY_SPIN, Wait, type WaitKind } from "../kernel/wait.ts";

/**
 * Hands a resource's value to its caller, and waits until the caller's scope
 * ends. The resource is then halted, so its cleanup belongs in a `finally`.
 *
 * @example
 * ```ts
 * import { type Provide, resource } from "@espalier/core";
 *
 * const useOne = () => resource((provide: Provide<number>) => provide(1));
 * ```
 */
export type Provide<T> = (value: T) => Operation<void>;

type Body = (provide: Provide<unknown>) => Operation<unknown, unknown>;

/**
 * Makes a value that lives as long as the scope that asks for it. The body runs
 * as a child task. If it fails before it provides, the error is thrown at the
 * caller; after that, it is a failure of the caller's scope.
 *
 * @example
 * ```ts
 * import { type Operation, resource, run } from "@espalier/core";
 *
 * function useChannel(): Operation<MessageChannel> {
 *   return resource(function* (provide) {
 *     const channel = new MessageChannel();
 *     try {
 *       yield* provide(channel);
 *     } finally {
 *       channel.port1.close();
 *     }
 *   });
 * }
 *
 * await run(function* () {
 *   const { port1 } = yield* useChannel();
 * });
 * ```
 */
export function resource<T, R = never>(
  body: (provide: Provide<T>) => Operation<void, R>,
): Operation<T, Requirements<R>> {
  checkBody("make a resource of", body);
  return primitive(startResource, body as Body) as Operation<T>;
}

/** The link between a resource and the caller that waits for it, until it provides. */
class Provision implements Owner {
  caller: Wait<unknown, Body, Provision> | undefined;
  failed = false;

  constructor(caller: Wait<unknown, Body, Provision>) {
    this.caller = caller;
  }

  blocksParent(): boolean {
    return this.caller !== undefined;
  }

  settled(fiber: Fiber, parent: Frame): void {
    const { caller } = this;
    const { failures } = fiber;
    if (caller === undefined) {
      if (failures) parent.crash(merge(failures), firstStamp(fiber));
    } else if (failures) {
      this.failed = true;
      caller.reject(merge(failures));
    } else {
      this.failed = !fiber.wasStopped();
      caller.reject(
        fiber.wasStopped() ? new HaltError() : new Error(
          "Cannot use a resource that ended without a value: its body must yield* provide(value)",
        ),
      );
    }
  }
}

const setup: WaitKind<unknown, Body, Provision> = {
  description: "resource",
  external: false,
  mode: MAY_SPIN,
  begin(wait, fiber): void {
    wait.handle = new Provision(wait);
    runNow(fork(fiber, wait.handle, openResource, wait.subject), kernel.zone);
  },
  end(wait, delivered): void {
    wait.handle!.caller = undefined;
    // The caller was halted just as the resource failed.
    if (!delivered && wait.handle!.failed) throw wait.value;
  },
};

function startResource(body: Body): Run {
  return new Wait(setup, body);
}

function openResource(body: Body): Run {
  const provision = currentFiber().owner as Provision;
  const provide: Provide<unknown> = (value) =>
    primitive(startProviding, provision, value);
  return iterateResult(body, body(provide));
}

function startProviding(provision: Provision, value: unknown): Run<void> {
  const { caller } = provision;
  provision.caller = undefined;
  caller?.resolve(value);
  return suspension;
}
