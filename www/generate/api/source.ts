import { fileURLToPath } from "node:url";
import ts from "typescript";
import type { JsDoc, Location, Member } from "./deno-doc.ts";

/** Finds the library's declarations, and what the names in them refer to. */
export class Source {
  readonly #program: ts.Program;
  readonly #checker: ts.TypeChecker;

  constructor(program: ts.Program) {
    this.#program = program;
    // Making the checker also gives each node its parent.
    this.#checker = program.getTypeChecker();
  }

  statementAt({ filename, line }: Location): ts.Statement {
    const file = this.#program.getSourceFile(fileURLToPath(filename))!;
    return file.statements.find(({ end }) =>
      file.getLineAndCharacterOfPosition(end).line >= line
    )!;
  }

  /** The top-level statement that declares `name`, if it is the library's own. */
  declarationOf(name: ts.Node): ts.Statement | undefined {
    let symbol = this.#checker.getSymbolAtLocation(name);
    if (symbol && symbol.flags & ts.SymbolFlags.Alias) {
      symbol = this.#checker.getAliasedSymbol(symbol);
    }
    let node: ts.Node | undefined = symbol?.declarations?.[0];
    if (node && ts.isVariableDeclaration(node)) node = node.parent.parent;
    const file = node?.parent;
    if (!file || !ts.isSourceFile(file) || file.isDeclarationFile) return;
    return node as ts.Statement;
  }
}

export function nameOf(statement: ts.Statement): string {
  const declaration = ts.isVariableStatement(statement)
    ? statement.declarationList.declarations[0]
    : statement as ts.DeclarationStatement;
  return declaration.name!.getText();
}

/** The comment of a declaration that no entry exports, which `deno doc` leaves out. */
export function docOf(node: ts.Node): JsDoc | undefined {
  const comment = ts.getJSDocCommentsAndTags(node).find(ts.isJSDoc)?.comment;
  const doc = ts.getTextOfJSDocComment(comment);
  return doc ? { doc } : undefined;
}

/** The public members that a declaration lists. */
export function membersOf(statement: ts.Statement): Member[] {
  const owner = ts.isTypeAliasDeclaration(statement)
    ? statement.type
    : ts.isVariableStatement(statement)
    ? statement.declarationList.declarations[0].type ?? statement
    : statement;
  const listed = ts.isInterfaceDeclaration(owner) ||
    ts.isClassDeclaration(owner) || ts.isTypeLiteralNode(owner);
  return (listed ? [...owner.members] : []).filter(isPublic)
    .map((member) => ({ name: member.name?.getText(), jsDoc: docOf(member) }));
}

/** Members whose names start with `~` exist only for the compiler. */
export function isPublic(member: ts.ClassElement | ts.TypeElement): boolean {
  return !ts.isClassStaticBlockDeclaration(member) &&
    !/^(#|"~)/.test(member.name?.getText() ?? "") &&
    !(ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private);
}
