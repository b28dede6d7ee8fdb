import * as core from "@espalier/core";
import * as inspect from "@espalier/core/inspect";
import * as testing from "@espalier/core/testing";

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

const modules = new Map<string, object>([
  ["@espalier/core", { ...core, run, createScope }],
  ["@espalier/core/inspect", inspect],
  ["@espalier/core/testing", testing],
]);

function require(name: string): object {
  const found = modules.get(name);
  if (found) return found;
  const known = [...modules.keys()].join(", ");
  throw new Error(`Cannot import "${name}": the playground has only ${known}`);
}

/** Runs the compiler's output, and settles when its top level has ended. */
export async function evaluate(script: string): Promise<void> {
  const body = `return (async () => {${script}\n})()`;
  await new Function("require", "exports", body)(require, {});
}

/** Halts what the program has started with `main`, `run` or `createScope`. */
export async function halt(onError: (error: unknown) => void): Promise<void> {
  dispatchEvent(new Event("pagehide"));
  const newestFirst = [...roots].reverse();
  roots.clear();
  for (const stop of newestFirst) await stop().then(undefined, onError);
}
