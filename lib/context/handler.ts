import type { BoundaryRef, EnvironmentRef } from "../kernel/mod.ts";
import type { Descriptor } from "./binding.ts";

/** The `provide` that an escape ends. Only the first escape sets its result. */
export interface Exit {
  readonly frame: BoundaryRef;
  taken: boolean;
}

/** One handler of an effect's stack. The effect's cell holds the innermost. */
export interface Handler {
  readonly kind: Descriptor["~binding"];
  readonly fn: (...args: unknown[]) => unknown;
  readonly outer: Stack;
  readonly exit: Exit | undefined;
}

/** Without a handler the effect is left to its default. A number says how many runs of that default the code is inside. */
export type Stack = Handler | undefined | number;

/** What comes before an effect's name in its key. */
export const EFFECT = "@espalier/core.effect:";

/** The effects whose handlers are running at `env`, below `top`, outermost first. */
export function handling(env: EnvironmentRef, top?: EnvironmentRef): string[] {
  const names: string[] = [];
  for (let at = env; at !== top && at.parent; at = at.parent) {
    // A running handler is a lexical layer, which passes on writes of other keys.
    if (at.home(EFFECT) === at) continue;
    const [, name] = String(at.cells()[0].key).split(`Symbol(${EFFECT}`);
    if (name) names.unshift(name.slice(0, -1));
  }
  return names;
}

/** Puts a handler in `env`, inside those that are there or further out. */
export function installHandler(
  env: EnvironmentRef,
  { "~binding": kind, key, source }: Descriptor,
  exit: Exit,
): void {
  const outer = (env.local(key) ?? env.parent!.find(key))?.value as Stack;
  const handler: Handler = { kind, fn: source as Handler["fn"], outer, exit };
  env.set(key, handler);
}
