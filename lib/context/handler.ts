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

/** `undefined` leaves the effect to its default handler, and `null` is what lies beyond that. */
export type Stack = Handler | undefined | null;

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
