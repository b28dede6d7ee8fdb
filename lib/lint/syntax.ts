/**
 * An ESTree node, with the fields that the rules read. Which of them are there
 * depends on `type`.
 */
export interface Node {
  readonly type: string;
  readonly range: readonly [number, number];
  readonly name: string;
  readonly kind: string;
  readonly operator: string;
  readonly async: boolean;
  readonly generator: boolean;
  readonly delegate: boolean;
  readonly computed: boolean;
  readonly value: unknown;
  readonly body: Node | Node[];
  readonly consequent: Node | Node[];
  readonly argument: Node;
  readonly block: Node;
  readonly callee: Node;
  readonly discriminant: Node;
  readonly expression: Node;
  readonly key: Node;
  readonly left: Node;
  readonly local: Node;
  readonly object: Node;
  readonly parameter: Node;
  readonly property: Node;
  readonly right: Node;
  readonly source: Node;
  readonly typeName: Node;
  readonly alternate?: Node;
  readonly finalizer?: Node;
  readonly handler?: Node;
  readonly id?: Node;
  readonly imported?: Node;
  readonly init?: Node;
  readonly label?: Node;
  readonly param?: Node;
  readonly returnType?: Node;
  readonly test?: Node;
  readonly typeAnnotation?: Node;
  readonly typeArguments?: Node;
  readonly arguments: Node[];
  readonly cases: Node[];
  readonly elements: (Node | null)[];
  readonly expressions: Node[];
  readonly params: Node[];
  readonly properties: Node[];
}

/**
 * The fields that hold code. Deno's nodes cannot list their own fields, so they
 * are named here. Types are left out, since they run nothing.
 */
const CHILDREN = `id key params param init left test update right discriminant
  cases consequent alternate block handler finalizer superClass object property
  callee tag quasi arguments argument expression expressions elements properties
  value declaration declarations specifiers local parameter openingElement attributes
  children body`.split(/\s+/) as (keyof Node)[];

const FUNCTION = /^(Function(Declaration|Expression)|ArrowFunctionExpression)$/;
const CLASS_CODE = /^(StaticBlock|PropertyDefinition|AccessorProperty)$/;
const WRAPPER =
  /^(TS(As|Satisfies|NonNull|Instantiation)Expression|TSTypeAssertion|ChainExpression)$/;

export const isFunction = (node: Node): boolean => FUNCTION.test(node.type);

/** An async generator is never an operation, so it does not count. */
export const isGenerator = (node: Node | undefined): node is Node =>
  node !== undefined && isFunction(node) && node.generator && !node.async;

export const isLoop = (node: Node): boolean =>
  /^(For(In|Of)?|While|DoWhile)Statement$/.test(node.type);

/** The expression inside any casts and optional chains. */
export function unwrap(node: Node): Node {
  while (WRAPPER.test(node.type)) node = node.expression;
  return node;
}

/** The name in `a.name`, `a["name"]` or `{ name: a }`. */
export function keyOf(node: Node): string | undefined {
  const key = node.type === "MemberExpression" ? node.property : node.key;
  if (key?.type === "Literal") return String(key.value);
  return key?.type === "Identifier" && !node.computed ? key.name : undefined;
}

/** The last name in `name(…)` or `a.b.name(…)`, or `""` if there is none. */
export function calleeName(call: Node): string {
  const callee = unwrap(call.callee);
  if (callee.type === "Identifier") return callee.name;
  return callee.type === "MemberExpression" && keyOf(callee) || "";
}

/** The elements of an array literal. Any other expression has none. */
export function elementsOf(node: Node | undefined): Node[] {
  const array = node && unwrap(node);
  if (array?.type !== "ArrayExpression") return [];
  return array.elements.filter((element) => element !== null);
}

/** A file's nodes, indexed once for all rules. */
export class Tree {
  readonly #parents = new Map<Node, Node>();
  /** Each node's function, or the program for code outside any. */
  readonly #owners = new Map<Node, Node>();
  readonly #children = new Map<Node, Node[]>();
  readonly #byType = new Map<string, Node[]>();
  readonly #byOwner = new Map<Node, Node[]>();

  constructor(program: Node) {
    this.#owners.set(program, program);
    // A stack, since a long chain of operators is deeper than recursion allows.
    const pending = [program];
    for (let node; (node = pending.pop());) {
      const opens = isFunction(node) || CLASS_CODE.test(node.type);
      const owner = opens ? node : this.owner(node);
      const children = childrenOf(node);
      this.#children.set(node, children);
      append(this.#byType, node.type, node);
      append(this.#byOwner, this.owner(node), node);
      for (const child of children.toReversed()) {
        this.#parents.set(child, node);
        this.#owners.set(child, owner);
        pending.push(child);
      }
    }
  }

  all(type: string): readonly Node[] {
    return this.#byType.get(type) ?? [];
  }

  parent(node: Node): Node | undefined {
    return this.#parents.get(node);
  }

  children(node: Node): readonly Node[] {
    return this.#children.get(node) ?? [];
  }

  /** The function whose own code `node` is. */
  owner(node: Node): Node {
    return this.#owners.get(node)!;
  }

  /** The nodes of one type in a function's own code. */
  own(fn: Node, type: string): Node[] {
    return this.#byOwner.get(fn)?.filter((node) => node.type === type) ?? [];
  }

  /** The nodes of one type under `root` that belong to the function around `root`. */
  inside(root: Node, type: string): Node[] {
    return this.own(this.owner(root), type).filter((node) =>
      contains(root, node)
    );
  }

  /** `node` with the casts around it, which is the node that its user sees. */
  wrapped(node: Node): Node {
    const parent = this.parent(node);
    return parent && WRAPPER.test(parent.type) ? this.wrapped(parent) : node;
  }

  /** The node that uses the value of `node`. */
  user(node: Node): Node | undefined {
    return this.parent(this.wrapped(node));
  }

  /** The expressions that a function returns. */
  results(fn: Node): Node[] {
    const body = fn.body as Node;
    if (body.type !== "BlockStatement") return [body];
    return this.own(fn, "ReturnStatement").flatMap(({ argument }) =>
      argument ?? []
    );
  }
}

export const contains = (outer: Node, inner: Node): boolean =>
  outer.range[0] <= inner.range[0] && inner.range[1] <= outer.range[1];

function childrenOf(node: Node): Node[] {
  if (node.type === "Literal") return [];
  const children = CHILDREN.flatMap((field) => node[field] as unknown);
  return [...new Set(children)].filter((child): child is Node =>
    typeof (child as Node | undefined)?.type === "string"
  );
}

export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const values = map.get(key);
  if (values) values.push(value);
  else map.set(key, [value]);
}
