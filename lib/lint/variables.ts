import { isFunction, type Node, type Tree, unwrap } from "./syntax.ts";

/** A declared name. Deno's linter resolves no names, so the plugin does. */
export interface Variable {
  /** The identifier that declares the name. */
  readonly id: Node;
  /** Every identifier that reads the name. */
  readonly reads: Node[];
  /** Every identifier that assigns the name or declares it again. */
  readonly writes: Node[];
}

const BLOCK =
  /^(Program|BlockStatement|StaticBlock|TSModuleBlock|SwitchStatement|For(In|Of)?Statement)$/;

/** Which declaration each identifier of a file refers to. */
export class Variables {
  readonly #tree: Tree;
  readonly #scopes = new Map<Node, Map<string, Variable>>();

  constructor(tree: Tree) {
    this.#tree = tree;
    const uses: [Node, "reads" | "writes"][] = [];
    for (const id of tree.all("Identifier")) {
      if (this.#isLabel(id)) continue;
      const target = this.#wholePattern(id);
      const scope = this.#declaredIn(target);
      if (scope) this.#declare(scope, id);
      else uses.push([id, this.#isAssigned(target) ? "writes" : "reads"]);
    }
    for (const [id, use] of uses) this.find(id.name, id)?.[use].push(id);
  }

  /** The variable that `name` means at `place`, unless it is a global. */
  find(name: string, place: Node): Variable | undefined {
    for (let at: Node | undefined = place; at; at = this.#tree.parent(at)) {
      const variable = this.#scopes.get(at)?.get(name);
      if (variable) return variable;
    }
  }

  /** The variable that an expression is, if the expression is only a name. */
  of(expression: Node): Variable | undefined {
    const id = unwrap(expression);
    return id.type === "Identifier" ? this.find(id.name, id) : undefined;
  }

  /** The variable that holds a function: `function f` or `const f = function`. */
  holding(fn: Node): Variable | undefined {
    const holder = fn.type === "FunctionDeclaration" ? fn : this.#tree.user(fn);
    if (holder !== fn && holder?.type !== "VariableDeclarator") return;
    return holder.id ? this.of(holder.id) : undefined;
  }

  #declare(scope: Node, id: Node): void {
    const names = this.#scopes.get(scope) ?? new Map<string, Variable>();
    this.#scopes.set(scope, names);
    const earlier = names.get(id.name);
    if (earlier) earlier.writes.push(id);
    else names.set(id.name, { id, reads: [], writes: [] });
  }

  /** Whether the identifier names a property, a label or an overload. */
  #isLabel(id: Node): boolean {
    const parent = this.#tree.parent(id)!;
    if (parent.type === "TSDeclareFunction") return true;
    return !parent.computed && parent.value !== id &&
      (parent.key === id || parent.property === id);
  }

  /** The destructuring pattern in which `node` is a target, or else `node`. */
  #wholePattern(node: Node): Node {
    const parent = this.#tree.user(node)!;
    const part = this.#tree.wrapped(node);
    const isTarget = parent.type === "AssignmentPattern"
      ? parent.left === part
      : parent.type === "Property"
      ? parent.value === part &&
        this.#tree.parent(parent)!.type === "ObjectPattern"
      : /^((Array|Object)Pattern|RestElement|TSParameterProperty)$/
        .test(parent.type);
    return isTarget ? this.#wholePattern(parent) : part;
  }

  /** The scope in which `target` declares its names, if it is a declaration. */
  #declaredIn(target: Node): Node | undefined {
    const tree = this.#tree;
    const parent = tree.parent(target)!;
    if (isFunction(parent) && parent.params.includes(target)) return parent;
    if (parent.type === "CatchClause") return parent;
    if (parent.type.startsWith("Import") && parent.local === target) {
      return tree.owner(parent);
    }
    if (parent.id !== target) return;
    if (parent.type.endsWith("Expression")) return parent;
    if (tree.parent(parent)!.kind === "var") return tree.owner(parent);
    let block = parent;
    while (!BLOCK.test(block.type)) block = tree.parent(block)!;
    return block;
  }

  #isAssigned(target: Node): boolean {
    const { type, left } = this.#tree.parent(target)!;
    return type === "UpdateExpression" ||
      left === target && /^(AssignmentExpression|For\w\wStatement)$/.test(type);
  }
}
