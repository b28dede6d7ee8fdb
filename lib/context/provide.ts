import {
  type AnyOperation,
  checkBody,
  checkFunction,
  isOperation,
  iterate,
  iterateBody,
  type Operation,
  primitive,
  primitivesOf,
  refusal,
  type Requirements,
  type Run,
} from "../base/mod.ts";
import {
  boundary,
  type BoundaryRef,
  currentFrame,
  fixValue,
} from "../kernel/mod.ts";
import { invoke, scoped } from "../operations/call.ts";
import type { Descriptor } from "./binding.ts";
import { Wiring } from "./wiring.ts";
import { type Exit, installHandler } from "./handler.ts";
import type {
  Escaped,
  Needing,
  Plugin,
  Provided,
  Remaining,
  SetBy,
  Unmet,
} from "./requirements.ts";

const providingValue = /* @__PURE__ */ primitivesOf(startWithValue);

type Body = () => AnyOperation;

/**
 * Runs an operation with contexts and effect handlers, and takes them off its
 * requirements. It is a boundary: what the factories and the body started is
 * closed before it returns, dependents first.
 *
 * Bindings come in any order, and arrays of them nest. Of two for one context
 * the later wins; of two handlers for one effect the later is inside. `false`,
 * `null` and `undefined` are no binding, so one can be written `flag && binding`.
 *
 * @example
 * ```ts
 * import { createContext, provide, run } from "@espalier/core";
 *
 * const Port = createContext<number, "port">("port");
 * const Url = createContext<string, "url">("url");
 *
 * const url = await run(() =>
 *   provide(
 *     () => Url.expect(),
 *     Url.from(function* () {
 *       return `http://localhost:${yield* Port.expect()}`;
 *     }),
 *     Port.of(8000),
 *   )
 * );
 * ```
 */
export function provide<
  T,
  R = never,
  const Bindings extends readonly Plugin[] = readonly Needing<R>[],
>(
  body: () => Operation<T, R>,
  ...bindings: Bindings
): Operation<
  T | Escaped<Bindings>,
  Remaining<R, Provided<Bindings>> | Unmet<Bindings>
>;
/** Runs `provider` first, in the same scope. The contexts that it sets are provided to `body`. */
export function provide<T, R = never, P = never>(
  body: () => Operation<T, R>,
  provider: () => Operation<unknown, P>,
): Operation<T, Remaining<R, SetBy<P>> | Requirements<P>>;
export function provide(body: Body, ...rest: unknown[]): AnyOperation {
  checkBody("provide for", body);
  if (rest.length === 1 && isValue(rest[0])) {
    return providingValue(body, rest[0]);
  }
  if (rest.length === 1 && isProvider(rest[0])) {
    checkBody("provide with", rest[0]);
    return primitive(startWithProvider, body, rest[0]);
  }
  return primitive(startWithBindings, body, flatten(rest, []));
}

function isValue(plugin: unknown): plugin is Descriptor {
  return (plugin as Descriptor | undefined)?.["~binding"] === "of";
}

function startWithValue(body: Body, binding: Descriptor): Run {
  return boundary(openWithValue, body, binding);
}

function startWithProvider(body: Body, provider: Body): Run {
  return boundary(openWithProvider, body, provider);
}

function startWithBindings(body: Body, bindings: Descriptor[]): Run {
  return boundary(openWithBindings, body, bindings);
}

/** An effect is a function too, but one that was passed in place of its handler. */
function isProvider(value: unknown): value is Body {
  return typeof value === "function" && !("handle" in value);
}

/** Checks the bindings of some plugins, and adds them to `list`. */
function flatten(
  plugins: readonly unknown[],
  list: Descriptor[],
): Descriptor[] {
  for (const plugin of plugins) {
    const binding = plugin as Descriptor;
    const kind = binding?.["~binding"];
    if (kind === "from" || kind === "lazy") {
      list.push({ ...binding, source: checkFactory(binding) });
    } else if (kind !== undefined) {
      if (binding.stack) restack(list, binding, binding.stack);
      else list.push(binding);
    } else if (Array.isArray(plugin)) {
      flatten(plugin, list);
    } else if ((plugin ?? false) !== false) {
      throw refusal(
        "provide",
        "expected bindings such as context.of(value) and effect.handle(fn), or one provider function alone",
        plugin,
      );
    }
  }
  return list;
}

/** Checks the arguments of `from` or `lazy`, and gives the operation that builds the value. */
function checkFactory({ key, source, options }: Descriptor): AnyOperation {
  const action = `build context ${String(key)} from`;
  if (typeof (options?.rebuild ?? false) !== "boolean") {
    throw refusal(
      `${action} a factory`,
      "rebuild must be true or false",
      options!.rebuild,
    );
  }
  if (isOperation(source)) return primitive(iterate, source);
  checkFunction(action, source);
  const factory = source as () => unknown;
  if (Reflect.get(factory, Symbol.toStringTag) === "AsyncGeneratorFunction") {
    throw new TypeError(
      `Cannot ${action} an async generator: write an async function, or function* with yield*`,
    );
  }
  return primitive(invoke, factory, []);
}

/** Adds a binding from `handlers()` outside those that were inside it, however they are listed now. */
function restack(
  list: Descriptor[],
  binding: Descriptor,
  stack: readonly Descriptor[],
): void {
  const depth = stack.indexOf(binding);
  const inner = list.findIndex((other) =>
    other.stack === stack && stack.indexOf(other) < depth
  );
  list.splice(inner < 0 ? list.length : inner, 0, binding);
}

/** The commonest use, which a server makes for each request. */
function openWithValue(body: Body, { key, source }: Descriptor): Run {
  fixValue(key, source);
  return iterateBody(body);
}

/** Without factories this starts no task and no generator. */
function openWithBindings(
  body: Body,
  bindings: Descriptor[],
): Run {
  const frame = currentFrame() as BoundaryRef;
  const env = frame.ownEnv();
  let wiring: Wiring | undefined;
  let exit: Exit | undefined;
  for (const binding of bindings) {
    const { "~binding": kind, key, source } = binding;
    if (kind === "of") {
      wiring?.factories.delete(key);
      env.set(key, source);
    } else if (kind === "from" || kind === "lazy") {
      (wiring ??= new Wiring(frame, env)).add(binding);
    } else {
      installHandler(env, binding, exit ??= { frame, taken: false });
    }
  }
  env.seal();
  return wiring ? buildAndRun(wiring, body) : iterateBody(body);
}

/** The body gets a scope of its own, so that all it started has closed before any factory does. */
function* buildAndRun(wiring: Wiring, body: Body): Generator<unknown> {
  yield* wiring.build();
  return yield* scoped(body);
}

function* openWithProvider(
  body: Body,
  provider: Body,
): Generator<unknown> {
  yield* primitive(iterateBody, provider);
  currentFrame().ownEnv().seal();
  return yield* primitive(iterateBody, body);
}
