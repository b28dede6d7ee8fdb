/**
 * A span's context is kept in two places. The scope tree has it for operations,
 * which needs no context manager and holds through `scope.run`. A zone has it for
 * ordinary instrumented code, which can only ask the context manager.
 *
 * @module
 */
import { type Context, context } from "@opentelemetry/api";
import { captureZone, currentFrame, type Zone } from "../../kernel/mod.ts";

const SLOT = /* @__PURE__ */ Symbol.for("@espalier/core.otel");

/** The context of the nearest span in the scope tree, or else the active one. */
export function currentContext(): Context {
  return currentFrame().env.find(SLOT)?.value as Context | undefined ??
    context.active();
}

export function setScopeContext(value: Context): void {
  currentFrame().ownEnv().set(SLOT, value);
}

/**
 * The zone in effect now, but with `active` as the active context. It asks the
 * manager at each entry, because a snapshot carries only the managers that are
 * built on the host's async context, and a browser's is not.
 */
export function zoneWith(active: Context): Zone {
  const host = captureZone();
  return {
    isCustom: true,
    runInAsyncScope<T>(fn: () => T): T {
      const enter = (): T => context.with(active, fn);
      return host ? host.runInAsyncScope(enter) : enter();
    },
  };
}
