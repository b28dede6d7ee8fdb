import * as core from "@espalier/core";
import * as inspect from "@espalier/core/inspect";
import * as stream from "@espalier/core/stream";
import * as testing from "@espalier/core/testing";
import type { MainWatcher } from "./main.ts";
import { MODULES } from "./protocol.ts";
import { SCRIPT } from "./stack.ts";

type Modules = Record<typeof MODULES[number], object | undefined>;

/** How to halt each root task and scope, oldest first. */
const roots = new Set<() => PromiseLike<unknown>>();

function run(operation: () => core.Operation<unknown>): core.Task<unknown> {
  const task = core.run(operation);
  roots.add(() => task.halt());
  return task;
}

function createScope(parent?: core.Scope): core.Scope {
  if (parent) return core.createScope(parent);
  const scope = core.createScope();
  roots.add(async () => await scope[Symbol.asyncDispose]());
  return scope;
}

async function load(script: string, watcher: MainWatcher): Promise<Modules> {
  const { main, exit } = watcher;
  // It is larger than the library, and few programs use it.
  const assert = script.includes("node:assert")
    ? (await import("../../.generated/assert.js")).default
    : undefined;
  return {
    "@espalier/core": { ...core, run, createScope, main, exit },
    "@espalier/core/stream": stream,
    "@espalier/core/inspect": inspect,
    "@espalier/core/testing": testing,
    "node:assert": assert,
    "node:assert/strict": assert?.strict,
  };
}

/** Runs the compiler's output, and settles when its top level has ended. */
export async function evaluate(
  script: string,
  watcher: MainWatcher,
): Promise<void> {
  const modules = new Map(Object.entries(await load(script, watcher)));
  const require = (name: string): object => {
    const found = modules.get(name);
    if (found) return found;
    throw new Error(
      `Cannot import "${name}": the playground has only ${MODULES.join(", ")}`,
    );
  };
  // `new Function` would put lines of its own first, and the source map would be out by them.
  await globalThis.eval(
    `(async (require, exports) => {${script}\n})\n//# sourceURL=${SCRIPT}`,
  )(require, {});
}

/** Halts what the program has started with `main`, `run` or `createScope`. */
export async function halt(onError: (error: unknown) => void): Promise<void> {
  dispatchEvent(new Event("pagehide"));
  const newestFirst = [...roots].reverse();
  roots.clear();
  for (const stop of newestFirst) await stop().then(undefined, onError);
}
