/**
 * A span's context is kept in two places. The scope tree has it for operations,
 * which needs no context manager and holds through `scope.run`. A zone has it for
 * ordinary instrumented code, which can only ask the context manager.
 *
 * @module
 */
import { type Context, context } from "@opentelemetry/api";
import { kernel } from "../../kernel/state.ts";
import { captureZone, type Zone } from "../../kernel/zone.ts";
import { readSlot, writeSlot } from "../../operations/internals.ts";

const SLOT = /* @__PURE__ */ Symbol.for("@espalier/core.otel");

/** The context of the nearest span in the scope tree, or else the active one. */
export function currentContext(): Context {
  return readSlot<Context>(SLOT) ?? context.active();
}

export function setScopeContext(value: Context): void {
  writeSlot(SLOT, value);
}

/**
 * The zone in effect now, but with `active` as the active context. It asks the
 * manager at each entry, because a snapshot carries only the managers that are
 * built on the host's async context, and a browser's is not.
 */
export function zoneWith(active: Context): Zone {
  const host = captureZone();
  return {
    runInAsyncScope(fn, self, argument) {
      // The scheduler skips a known zone after a promise, trusting the host to restore it.
      kernel.zone = undefined;
      const enter = () => context.with(active, fn, self, argument);
      return host ? host.runInAsyncScope(enter, null, undefined) : enter();
    },
  };
}
