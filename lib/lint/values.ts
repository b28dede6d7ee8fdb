import type { Checker } from "./checker.ts";
import { OPERATION, TYPES } from "./library.ts";
import { entryFor, GLOBALS, runnerFor } from "./modules.ts";
import {
  elementsOf,
  isFunction,
  keyOf,
  type Node,
  type Tree,
  unwrap,
} from "./syntax.ts";
import { type Argument, memberOf, type Value } from "./value.ts";
import type { Variables } from "./variables.ts";

/** Follows an expression through imports, aliases and the file's functions to its value. */
export class Values {
  readonly #tree: Tree;
  readonly #variables: Variables;
  readonly #filename: string;
  readonly #checker: Checker | undefined;
  readonly #known = new Map<Node, Value | undefined>();

  constructor(
    tree: Tree,
    variables: Variables,
    filename: string,
    checker: Checker | undefined,
  ) {
    this.#tree = tree;
    this.#variables = variables;
    this.#filename = filename;
    this.#checker = checker;
  }

  of(expression: Node | undefined | null): Value | undefined {
    if (!expression) return;
    const node = unwrap(expression);
    if (!this.#known.has(node)) {
      // An expression that depends on itself finds this.
      this.#known.set(node, undefined);
      this.#known.set(
        node,
        this.#evaluate(node) ?? this.#checker?.valueOf(node),
      );
    }
    return this.#known.get(node);
  }

  /** The arguments of a call that the library runs, each with how it is run. */
  argumentsRun(call: Node): [Node, Argument][] {
    const takes = this.of(call.callee)?.takes ?? [];
    const spread = call.arguments.findIndex(({ type }) =>
      type === "SpreadElement"
    );
    return call.arguments.slice(0, spread < 0 ? undefined : spread)
      .flatMap((argument, index) => {
        const how = takes[index];
        if (!how) return [];
        const nodes = how.list ? elementsOf(argument) : [argument];
        return nodes.map((node): [Node, Argument] => [node, how]);
      });
  }

  /** How the library runs `node`, if `node` is an argument that it runs. */
  asArgument(node: Node): Argument | undefined {
    const call = this.#tree.user(node);
    const argument = this.#tree.wrapped(node);
    if (call?.type !== "CallExpression" || call.callee === argument) return;
    return this.argumentsRun(call).find(([each]) => each === argument)?.[1];
  }

  /** The value that a function's annotation says it returns. */
  declaredResult(fn: Node): Value | undefined {
    return this.#ofType(fn.returnType, fn);
  }

  #evaluate(node: Node): Value | undefined {
    if (isFunction(node)) return { code: node };
    switch (node.type) {
      case "Identifier":
        return this.#ofName(node);
      case "MemberExpression":
        return memberOf(this.of(node.object), keyOf(node));
      case "CallExpression":
        return this.#ofCall(node);
      case "YieldExpression":
        return node.delegate ? this.#given(this.of(node.argument)) : undefined;
      case "AwaitExpression":
        return node.argument.type === "ImportExpression"
          ? this.#ofModule(node.argument.source)
          : undefined;
      case "ConditionalExpression":
        return common(
          [node.consequent as Node, node.alternate!].map((branch) =>
            this.of(branch)
          ),
        );
    }
  }

  #ofName(id: Node): Value | undefined {
    const variable = this.#variables.of(id);
    if (!variable) return memberOf(GLOBALS, id.name);
    return variable.writes.length > 0
      ? this.#ofType(variable.id.typeAnnotation, variable.id)
      : this.#ofTarget(variable.id);
  }

  /** The value that a declaration gives to a name or a pattern. */
  #ofTarget(target: Node): Value | undefined {
    return this.#assigned(target) ??
      this.#ofType(target.typeAnnotation, target);
  }

  #assigned(target: Node): Value | undefined {
    const tree = this.#tree;
    const parent = tree.parent(target)!;
    if (isFunction(parent)) {
      if (parent.id === target) return this.of(parent);
      const [use = parent] = this.#variables.holding(parent)?.reads ?? [];
      return this.asArgument(use)?.params?.[parent.params.indexOf(target)];
    }
    switch (parent.type) {
      case "VariableDeclarator":
        return this.of(parent.init);
      case "Property":
        return memberOf(this.#ofTarget(tree.parent(parent)!), keyOf(parent));
      case "ArrayPattern":
        return memberOf(
          this.#ofTarget(parent),
          String(parent.elements.indexOf(target)),
        );
      case "ImportNamespaceSpecifier":
        return this.#ofModule(tree.parent(parent)!.source);
      case "ImportSpecifier":
      case "ImportDefaultSpecifier":
        return memberOf(
          this.#ofModule(tree.parent(parent)!.source),
          importedName(parent),
        );
    }
  }

  #ofModule(source: Node | undefined): Value | undefined {
    if (typeof source?.value !== "string") return;
    const members = entryFor(source.value, this.#filename);
    return members ? { members } : runnerFor(source.value);
  }

  #ofCall(call: Node): Value | undefined {
    const { callee } = call;
    if (callee.name === "require" && !this.#variables.of(callee)) {
      return this.#ofModule(call.arguments[0]);
    }
    const { code, returns, role } = this.of(callee) ?? {};
    if (code) return this.resultOf(code);
    const executor = role === "action" && this.of(call.arguments[0])?.code;
    const cannotReject = executor && executor.params.length < 2;
    return cannotReject ? { ...returns, infallible: true } : returns;
  }

  /** The value of a call of one of the file's functions. */
  resultOf(fn: Node): Value | undefined {
    if (fn.async) return {};
    const declared = this.declaredResult(fn);
    if (fn.generator) return { ...declared, generator: fn };
    const results = this.#tree.results(fn);
    const value = common(results.map((result) => this.of(result))) ?? declared;
    return value?.operation || value?.generator
      ? { ...value, eager: value.eager || this.#actsAtOnce(fn) }
      : value;
  }

  /** Whether a plain function may do its work at once, and return only a way to wait for the end. */
  #actsAtOnce(fn: Node): boolean {
    const tree = this.#tree;
    return tree.own(fn, "ExpressionStatement").length > 0 ||
      tree.own(fn, "CallExpression").some((call) => this.of(call)?.eager);
  }

  #given(operation: Value | undefined): Value | undefined {
    if (!operation?.generator) return operation?.gives;
    const results = this.#tree.results(operation.generator);
    return common(results.map((result) => this.of(result))) ?? operation.gives;
  }

  /** The value that an annotation describes. Its names are looked up from `place`. */
  #ofType(type: Node | undefined, place: Node): Value | undefined {
    switch (type?.type) {
      case "TSTypeAnnotation":
        return this.#ofType(type.typeAnnotation, place);
      case "TSFunctionType": {
        const returns = this.#ofType(type.returnType, place);
        return returns && { returns };
      }
      case "TSTypeReference": {
        const name = this.#importedType(type.typeName, place);
        const value = memberOf({ members: TYPES }, name);
        if (value !== OPERATION) return value;
        const gives = this.#ofType(type.typeArguments?.params[0], place);
        return { ...value, gives };
      }
    }
  }

  /** The name under which Espalier exports a type, if the type is Espalier's. */
  #importedType(name: Node, place: Node): string | undefined {
    const qualified = name.type === "TSQualifiedName";
    const local = qualified ? name.left.name : name.name;
    const variable = this.#variables.find(local, place);
    const specifier = variable && this.#tree.parent(variable.id)!;
    if (!specifier?.type.startsWith("Import")) return;
    const { source } = this.#tree.parent(specifier)!;
    if (!entryFor(String(source.value), this.#filename)) return;
    return qualified ? name.right.name : importedName(specifier);
  }
}

function importedName({ imported }: Node): string {
  return imported ? imported.name ?? String(imported.value) : "default";
}

/** What is true of a value that may be any of `choices`. */
function common(choices: (Value | undefined)[]): Value | undefined {
  if (choices.every((choice) => choice === choices[0])) return choices[0];
  if (!choices.every((choice) => choice?.operation)) return;
  const every = (fact: keyof Value) => choices.every((each) => each![fact]);
  return {
    operation: true,
    eager: choices.some((choice) => choice!.eager),
    atomic: every("atomic"),
    infallible: every("infallible"),
    endless: every("endless"),
    opens: every("opens"),
  };
}
