import type { Environment } from "../contexts/environment.ts";
import type { EnvironmentRef, FiberRef, FrameRef, Owner } from "../refs.ts";
import type { Zone } from "../scheduler/zone.ts";
import { Fiber } from "../tree/fiber.ts";
import type { Frame } from "../tree/frame.ts";

/** Makes a fiber under `parent` that has no `Task`: `owner` starts its body and takes its outcome. It is not started. */
export function createChild(
  parent: FrameRef,
  env: EnvironmentRef,
  zone: Zone | undefined,
  owner: Owner<undefined>,
): FiberRef {
  return new Fiber(parent as Frame, env as Environment, zone, owner, undefined)
    .enterTree();
}
