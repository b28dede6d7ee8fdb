import { nothing } from "../../base/mod.ts";
import { Environment } from "../contexts/environment.ts";
import { performEffect } from "../extensions/effects.ts";
import type { FrameRef, Owner } from "../refs.ts";
import { kernel } from "../state.ts";
import { Fiber } from "../tree/fiber.ts";
import { suspension } from "../waiting/suspension.ts";

const host: Owner = {
  open: () => suspension,
  settled: nothing,
  supervisor: (_error, escalate) => escalate(),
};

/** The frame at the top of the tree. It never runs and never closes. */
export function rootFrame(): FrameRef {
  if (!kernel.root) {
    const env = new Environment(undefined);
    env.frame = kernel.root = new Fiber(
      undefined,
      env,
      undefined,
      host,
      undefined,
    );
    kernel.performEffect = performEffect;
  }
  return kernel.root;
}
