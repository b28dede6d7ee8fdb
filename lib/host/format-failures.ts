import { builtinModule, isSuppressed, printable, show } from "../base/mod.ts";
import { inspection } from "../kernel/mod.ts";
import { isFrame, userFramesOf, withoutLibraryFrames } from "./stack.ts";

/** The text of `formatError`. It never throws, whatever it is given. */
export function formatFailures(error: unknown): string {
  const routes = routesOf(error);
  return [...routes].map(([cause, route], index) => {
    const count = routes.size > 1
      ? `Failure ${index + 1} of ${routes.size}:\n`
      : "";
    const text = withoutLibraryFrames(describe(cause));
    return [count + text, ...describeRoute(route, text)].join("\n");
  }).join("\n\n");
}

/** An error, and the `SuppressedError`s that carried it, innermost first. */
interface Route {
  readonly carrier: unknown;
  readonly outer: Route | undefined;
}

/** Each cause of `error`, in the order of `causes`. */
function routesOf(error: unknown): Map<unknown, Route> {
  const routes = new Map<unknown, Route>();
  const seen = new Set<unknown>();
  const pending: Route[] = [{ carrier: error, outer: undefined }];
  for (let outer; (outer = pending.pop());) {
    const { carrier } = outer;
    if (seen.has(carrier)) continue;
    seen.add(carrier);
    const parts = attempt(() =>
      isSuppressed(carrier) ? [carrier.error, carrier.suppressed] : undefined
    );
    if (!parts) routes.set(carrier, outer);
    for (const part of parts ?? []) pending.push({ carrier: part, outer });
  }
  return routes;
}

function describeRoute(first: Route, described: string): string[] {
  const lines: string[] = [];
  // A frame is shown once. At each boundary the stack repeats that of the callers.
  const shown = new Set(described.split("\n").filter(isFrame).map(locationOf));
  let waiting = false;
  for (let route: Route | undefined = first; route; route = route.outer) {
    for (const stop of inspection.trailOf(route.carrier)) {
      if (!stop.waiters) {
        const name = attempt(() => inspection.nameFor(stop.namesake));
        lines.push(`  in task ${printable(name ?? "anonymous")}`);
        waiting = false;
        continue;
      }
      for (const frame of userFramesOf(stop.waiters)) {
        if (shown.has(locationOf(frame))) continue;
        shown.add(locationOf(frame));
        if (!waiting) lines.push("  while waiting");
        waiting = true;
        lines.push(`    ${frame.trim()}`);
      }
    }
  }
  return lines;
}

function locationOf(frame: string): string {
  return frame.trim().replace(/ \{$/, "");
}

function describe(cause: unknown): string {
  return attempt(() => {
    const inspect = builtinModule("util")?.inspect ?? describeByHand;
    // On its own, `undefined` or an empty string would explain nothing.
    if (cause instanceof Error) return inspect(cause);
    return `Uncaught ${
      typeof cause === "string" ? cause || '""' : inspect(cause)
    }`;
  }) ?? "Uncaught value that cannot be printed";
}

/** For hosts without `util.inspect`. Only V8 begins a stack with the message. */
function describeByHand(value: unknown): string {
  const texts: string[] = [];
  for (const link of causeChain(value)) {
    if (!(link instanceof Error)) {
      texts.push(attempt(() => JSON.stringify(link)) ?? show(link));
    } else if (link.stack?.startsWith(String(link))) texts.push(link.stack);
    else texts.push(`${link}\n${link.stack ?? ""}`.trimEnd());
  }
  return texts.join("\nCaused by: ");
}

function causeChain(value: unknown): unknown[] {
  const chain = [value];
  for (const link of chain) {
    if (
      link instanceof Error && "cause" in link && !chain.includes(link.cause)
    ) {
      chain.push(link.cause);
    }
  }
  return chain;
}

/** A thrown value may be anything, a revoked proxy included. */
function attempt<T>(fn: () => T): T | undefined {
  try {
    return fn();
  } catch {
    return undefined;
  }
}
