import { Environment } from "./environment.ts";
import { Fiber, type Owner } from "./fiber.ts";
import { kernel } from "./state.ts";
import { suspension } from "./suspension.ts";
import { nothing } from "./wait.ts";

const host: Owner = {
  settled: nothing,
  supervisor: (_error, escalate) => escalate(),
};

/** The frame at the top of the tree. It never runs and never closes. */
export function rootFrame(): Fiber {
  if (!kernel.root) {
    const open = (): typeof suspension => suspension;
    const root = new Fiber(
      undefined,
      undefined!,
      undefined,
      host,
      open,
      undefined,
    );
    root.env = new Environment(undefined, root);
    kernel.root = root;
  }
  return kernel.root;
}
