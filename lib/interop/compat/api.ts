import {
  type Api,
  type Operation,
  type Scope,
  useScope,
} from "../../../mod.ts";
import {
  checkFunction,
  isOperation,
  primitive,
  refusal,
} from "../../base/mod.ts";
import { type EnvironmentRef, handleOf } from "../../kernel/mod.ts";
import { follow } from "../../operations/call.ts";
import { borrowable } from "./shapes.ts";

type Member = (...args: unknown[]) => unknown;
type Layer = Partial<
  Record<PropertyKey, (args: unknown[], next: Member) => unknown>
>;

/**
 * The middleware that one scope has added, outermost first. It is stored where
 * effect handlers are, but is no stack of them: it is added to a scope that is
 * already running, at either end, and plain code can call through it.
 */
interface Layers {
  readonly max: Layer[];
  readonly min: Layer[];
  /** Where to look for those of the scopes above, which may add more later. */
  readonly above: EnvironmentRef | undefined;
}

/** Where an API keeps the key of its middleware. */
const KEY = /* @__PURE__ */ Symbol.for("@espalier/core.api");

/**
 * Makes a set of functions and values that each scope can wrap in middleware, as
 * in `effection/experimental`. `core` is what they do without any.
 *
 * @example
 * ```ts
 * import { createApi, run } from "@espalier/core/compat";
 *
 * const Greeter = createApi("greeter", { greet: (name: string) => `Hi, ${name}` });
 *
 * await run(function* () {
 *   yield* Greeter.around({ greet: (args, next) => `${next(...args)}!` });
 *   console.log(yield* Greeter.operations.greet("Ada")); // "Hi, Ada!"
 * });
 * ```
 */
// deno-lint-ignore ban-types
export function createApi<A extends {}>(name: string, core: A): Api<A> {
  if (typeof name !== "string") {
    throw refusal("create an API", "its name must be a string", name);
  }
  if (typeof core !== "object" || core === null) {
    throw refusal(`create API ${name}`, "its core must be an object", core);
  }
  const key = Symbol.for(`@espalier/core.api:${name}`);
  const members = core as Record<PropertyKey, unknown>;

  function invoke(scope: Scope, member: PropertyKey, args: unknown[]): unknown {
    if (!(member in members)) {
      throw refusal(`invoke API ${name}`, "it has no such member", member);
    }
    const value = members[member];
    const innermost = typeof value === "function"
      ? value as Member
      : () => value;
    return layersOf(scope, key).reduceRight<Member>((next, layer) => {
      const middleware = layer[member];
      return middleware ? (...args) => middleware(args, next) : next;
    }, innermost)(...args);
  }

  function* perform(member: string, args: unknown[]): Generator<unknown> {
    const result = invoke(yield* useScope(), member, args);
    return isOperation(result) ? yield* primitive(follow, result) : result;
  }

  function* install(layer: unknown, options: unknown): Generator<unknown> {
    surround(yield* useScope(), api, layer, options);
  }

  const operations = Object.entries(members).map(([member, value]) => [
    member,
    typeof value === "function"
      ? (...args: unknown[]) => borrowable(primitive(perform, member, args))
      : borrowable(primitive(perform, member, [])),
  ]);
  const api = {
    [KEY]: key,
    operations: Object.fromEntries(operations),
    around: (layer: unknown, options: unknown): Operation<unknown> =>
      borrowable(primitive(install, layer, options)),
    invoke,
  };
  return api as Api<A>;
}

/** Adds one layer of middleware to a scope. */
export function surround(
  scope: Scope,
  api: unknown,
  layer: unknown,
  options?: unknown,
): void {
  const key: symbol | undefined = Object(api)[KEY];
  const at = Object(options).at ?? "max";
  if (!key) {
    throw refusal("add middleware", "make the API with createApi()", api);
  }
  if (at !== "min" && at !== "max") {
    throw refusal("add middleware", 'at must be "min" or "max"', at);
  }
  if (typeof layer !== "object" || layer === null) {
    throw refusal("add middleware", "expected an object of functions", layer);
  }
  for (const [member, middleware] of Object.entries(layer)) {
    if (middleware) {
      checkFunction(`add middleware around ${member}`, middleware);
    }
  }
  const home = handleOf("add middleware", scope).env.home(key);
  const cell = home.local(key) ??
    home.set(key, { max: [], min: [], above: home.parent });
  const { max, min } = cell.value as Layers;
  // Without a prototype, a member called `toString` finds no middleware by accident.
  const own: Layer = Object.assign(Object.create(null), layer);
  if (at === "max") max.push(own);
  else min.unshift(own);
}

/** All the middleware in effect, outermost first. A scope's lies between the `max` and the `min` of its parent. */
function layersOf(scope: Scope, key: symbol): Layer[] {
  const all: Layer[] = [];
  let env: EnvironmentRef | undefined = handleOf("invoke an API", scope).env;
  for (let layers; (layers = env?.find(key)?.value as Layers | undefined);) {
    all.unshift(...layers.max);
    all.push(...layers.min);
    env = layers.above;
  }
  return all;
}
