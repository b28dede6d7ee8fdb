import { FUTURE, OPERATION, TYPES } from "./library.ts";
import { entryOfFile } from "./modules.ts";
import type { Node } from "./syntax.ts";
import { memberOf, type Value } from "./value.ts";

// The part of TypeScript's API that is used here, so that nobody has to install it.

interface Declaration {
  readonly parent?: { readonly name?: { readonly text?: string } };
  readonly asteriskToken?: unknown;
  readonly body?: { readonly statements?: readonly { getText(): string }[] };
  getSourceFile(): { readonly fileName: string };
}

interface TypeSymbol {
  readonly name: string;
  readonly declarations?: readonly Declaration[];
}

interface Signature {
  readonly declaration?: Declaration;
  getReturnType(): Type;
}

interface Type {
  readonly symbol?: TypeSymbol;
  readonly aliasSymbol?: TypeSymbol;
  readonly types: readonly Type[];
  isUnion(): boolean;
  isIntersection(): boolean;
  isTypeParameter(): boolean;
  getNonNullableType(): Type;
  getCallSignatures(): readonly Signature[];
  getProperties(): readonly TypeSymbol[];
  getProperty(name: string): TypeSymbol | undefined;
}

interface TypeChecker {
  getTypeAtLocation(node: unknown): Type;
  getTypeOfSymbol(symbol: TypeSymbol): Type;
  getTypeArguments(type: Type): readonly Type[];
  getResolvedSignature(call: unknown): Signature | undefined;
  getSignatureFromDeclaration(declaration: Declaration): Signature | undefined;
  typeToString(type: Type): string;
}

/** What typescript-eslint's parser offers. `program` is there only with type information. */
export interface ParserServices {
  readonly program?: { getTypeChecker(): TypeChecker } | null;
  readonly esTreeNodeToTSNodeMap: { get(node: Node): unknown };
}

/** A field of Espalier's `Effect`, which every operation may yield. */
const MARK = "~plain";

/** What the compiler knows of an expression, where the file alone does not say. */
export class Checker {
  readonly #checker: TypeChecker;
  readonly #nodes: ParserServices["esTreeNodeToTSNodeMap"];

  constructor({ program, esTreeNodeToTSNodeMap }: ParserServices) {
    this.#checker = program!.getTypeChecker();
    this.#nodes = esTreeNodeToTSNodeMap;
  }

  valueOf(node: Node): Value | undefined {
    const value = this.#describe(this.#typeOf(node));
    if (!value?.operation) return value;
    // An assignment has stored the operation, so its own value may be dropped.
    const eager = node.type === "AssignmentExpression" ||
      node.type === "CallExpression" && this.#actsAtOnce(node);
    return eager ? { ...value, eager } : value;
  }

  /** Whether a call of the function makes an operation. */
  makesOperation(fn: Node): boolean {
    const [signature] = this.#typeOf(fn).getCallSignatures();
    return Boolean(signature && this.#isOperation(signature.getReturnType()));
  }

  /** Whether the compiler knows that a call never returns. */
  neverReturns(call: Node): boolean {
    return this.#checker.typeToString(this.#typeOf(call)) === "never";
  }

  #typeOf(node: Node): Type {
    return this.#checker.getTypeAtLocation(this.#nodes.get(node));
  }

  #describe(nullable: Type): Value | undefined {
    // `void | Operation` is a union of callees, as of a signal's `send` and a channel's, and either may be meant.
    const isVoid = (type: Type) => this.#checker.typeToString(type) === "void";
    if (nullable.isUnion() && nullable.types.some(isVoid)) return;
    const type = nullable.getNonNullableType();
    const known = libraryValue(type.aliasSymbol) ?? libraryValue(type.symbol);
    if (known) return known;
    const choices = choicesOf(type);
    if (choices.every((choice) => this.#isOperation(choice))) {
      const awaitable = choices.some((choice) => choice.getProperty("then"));
      return awaitable ? FUTURE : OPERATION;
    }
  }

  /** Whether a call may be made for its own sake, and not for the operation that it returns. */
  #actsAtOnce(call: Node): boolean {
    const checker = this.#checker;
    const { declaration } =
      checker.getResolvedSignature(this.#nodes.get(call)) ?? {};
    if (!declaration) return true;
    if (declaration.asteriskToken) return false;
    // `Object.assign`, `Object.freeze`, `array.pop` and fluent methods pass on what they did not make.
    const declared = checker.getSignatureFromDeclaration(declaration);
    return !declared || isGeneric(declared.getReturnType()) ||
      (declaration.body?.statements ?? []).some((statement) =>
        !/^(const|let|function|if|return)\b/.test(statement.getText())
      );
  }

  #isOperation(type: Type): boolean {
    const iterate = type.getProperties()
      .find(({ name }) => name.startsWith("__@iterator@"));
    const iterator = iterate && this.#resultOf(iterate);
    const next = iterator?.getProperty("next");
    const step = next && this.#resultOf(next);
    const yielded = step && choicesOf(step)
      .find(({ symbol }) => symbol?.name === "IteratorYieldResult");
    return yielded !== undefined &&
      choicesOf(this.#checker.getTypeArguments(yielded)[0])
        .some((choice) => choice.getProperty(MARK));
  }

  #resultOf(method: TypeSymbol): Type | undefined {
    return this.#checker.getTypeOfSymbol(method).getCallSignatures()[0]
      ?.getReturnType();
  }
}

const choicesOf = (type: Type): readonly Type[] =>
  type.isUnion() ? type.types : [type];

const isGeneric = (type: Type): boolean =>
  type.isTypeParameter() || type.aliasSymbol?.name === "Readonly" ||
  (type.isUnion() || type.isIntersection()) && type.types.some(isGeneric);

/** The table's value for a function, method or type that Espalier declares. */
function libraryValue(symbol: TypeSymbol | undefined): Value | undefined {
  const declaration = symbol?.declarations?.[0];
  const entry = declaration &&
    entryOfFile(declaration.getSourceFile().fileName);
  if (!symbol || !entry) return;
  const owner = declaration.parent?.name?.text;
  return owner === undefined
    ? memberOf({ members: { ...TYPES, ...entry } }, symbol.name)
    : memberOf(memberOf({ members: TYPES }, owner), symbol.name);
}
