import { join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import type { Location, Member } from "./deno-doc.ts";
import { read } from "./project.ts";

export interface Signature {
  /** As the source has it, without bodies, comments or private members. */
  text: string;
  /** The members of the interfaces that follow the declaration in `text`. */
  borrowed: Member[];
}

/**
 * Reads a declaration from its source. `deno doc` leaves out an interface that
 * no entry exports, so one that the declaration extends, returns or has as its
 * type is added here.
 */
export function signatureAt(
  { filename, line }: Location,
  exported: ReadonlySet<string>,
): Signature {
  const file = parse(fileURLToPath(filename));
  const statement = file.statements.find(({ end }) =>
    file.getLineAndCharacterOfPosition(end).line >= line
  )!;
  const companions = new Set<ts.InterfaceDeclaration>();
  const visit = (node: ts.Statement): void => {
    for (const name of shapesOf(node).filter((name) => !exported.has(name))) {
      const found = findInterface(name, node.getSourceFile());
      if (!found?.members.some(isPublic) || companions.has(found)) continue;
      companions.add(found);
      visit(found);
    }
  };
  visit(statement);
  return {
    text: [statement, ...companions].map(outline).join("\n\n")
      .replace(/^ *(\/\*\*.*?\*\/|\/\/[^\n]*)\n/gms, ""),
    borrowed: [...companions].flatMap(({ members }) => members)
      .filter(isPublic).map(describeMember),
  };
}

function parse(path: string): ts.SourceFile {
  return ts.createSourceFile(path, read(path), ts.ScriptTarget.Latest, true);
}

/** The names of the types that give a declaration its members. */
function shapesOf(node: ts.Statement): string[] {
  const types = ts.isInterfaceDeclaration(node)
    ? node.heritageClauses?.flatMap((clause) => clause.types) ?? []
    : ts.isVariableStatement(node)
    ? [node.declarationList.declarations[0].type]
    : ts.isFunctionDeclaration(node)
    ? [node.type]
    : [];
  return types.flatMap((type) => type?.getText().match(/^\w+/) ?? []);
}

function findInterface(
  name: string,
  file: ts.SourceFile,
): ts.InterfaceDeclaration | undefined {
  for (const node of file.statements) {
    if (ts.isInterfaceDeclaration(node) && node.name.text === name) return node;
    if (!ts.isImportDeclaration(node)) continue;
    const from = node.moduleSpecifier.getText().slice(1, -1);
    const names: string[] = node.importClause?.getText().match(/\w+/g) ?? [];
    if (from.startsWith(".") && names.includes(name)) {
      return findInterface(name, parse(join(file.fileName, "..", from)));
    }
  }
}

function describeMember(member: ts.TypeElement): Member {
  const comment = ts.getJSDocCommentsAndTags(member).find(ts.isJSDoc)?.comment;
  const doc = ts.getTextOfJSDocComment(comment);
  return { name: member.name?.getText(), jsDoc: doc ? { doc } : undefined };
}

function outline(node: ts.Node): string {
  const upTo = (end: number): string =>
    node.getSourceFile().text.slice(node.getStart(), end)
      .replace(/^export /, "").trimEnd();

  if (ts.isClassDeclaration(node) || ts.isInterfaceDeclaration(node)) {
    const members = [...node.members].filter(isPublic)
      .map((member) => `\n  ${outline(member)}`).join("");
    return `${upTo(node.members.pos)}${members && `${members}\n`}}`;
  }
  const inner = ts.isVariableStatement(node)
    ? node.declarationList.declarations[0]
    : node;
  const { body, initializer, type } = inner as Partial<
    Record<"body" | "initializer" | "type", ts.Node>
  >;
  if (body) return `${upTo(body.pos)};`;
  return initializer && type ? `${upTo(type.end)};` : upTo(node.end);
}

/** Members whose names start with `~` exist only for the compiler. */
function isPublic(member: ts.ClassElement | ts.TypeElement): boolean {
  return !ts.isClassStaticBlockDeclaration(member) &&
    !/^(#|"~)/.test(member.name?.getText() ?? "") &&
    !(ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private);
}
