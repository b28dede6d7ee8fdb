import { fileURLToPath } from "node:url";
import ts from "typescript";
import type { Location } from "./deno-doc.ts";
import { read } from "./project.ts";

/** A declaration as the source has it, without bodies, comments or private members. */
export function signatureAt({ filename, line }: Location): string {
  const path = fileURLToPath(filename);
  const file = ts.createSourceFile(
    path,
    read(path),
    ts.ScriptTarget.Latest,
    true,
  );
  const statement = file.statements.find(({ end }) =>
    file.getLineAndCharacterOfPosition(end).line >= line
  )!;
  const signature = outline(statement)
    .replace(/^ *(\/\*\*.*?\*\/|\/\/[^\n]*)\n/gms, "");
  return [signature, ...companionsOf(statement).map(outline)].join("\n\n");
}

/** The interface beside a variable that is its type, without which its signature says nothing. */
function companionsOf(statement: ts.Statement): ts.Statement[] {
  if (!ts.isVariableStatement(statement)) return [];
  const type = statement.declarationList.declarations[0].type?.getText();
  return statement.getSourceFile().statements.filter((other) =>
    ts.isInterfaceDeclaration(other) && other.name.text === type
  );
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
